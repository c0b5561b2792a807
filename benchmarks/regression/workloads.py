"""Each kernel and the whole pipeline, on fixed models and generated text.

`python workloads.py ROOT` times the package in that folder: it answers a workload's name with the processor time of
one run. A workload is a function that prepares a run and returns it. The run may return a dict of exact counts of work.
Each should spend most of its time in one kernel, or a slowdown of that kernel would be lost in the rest.
Newer parts are imported within their workloads, so that an earlier commit can still run the others.
Those that run the starter return no counts, so that a new starter changes nothing in work.json.
"""

import sys

if __name__ == "__main__":
    sys.path[0] = sys.argv[1]

import io
import json
import os
import random
import tempfile
import textwrap
import time
from functools import cache, partial
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

import lexparse
from lexparse.arcs._prune import Pruner
from lexparse.arcs._scorer import GivenScores
from lexparse.arcs._spanning import Decoder
from lexparse.arcs.candidates import Candidates
from lexparse.cfg.parses import Parses
from lexparse.io.formats.conll import batch_of_words, read_conll, write_conllu
from lexparse.io.streams.chunks import Chunk
from lexparse.models.guide._decisions import GuideScorer
from lexparse.models.guide._encoder import Encoder
from lexparse.models.pretrained._subwords import Subwords, sum_subwords
from lexparse.models.pretrained.vectors import Vocabulary
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.search._kbest import BestTrees
from lexparse.search._marginals import MarginalSearch
from lexparse.search._search import Search
from lexparse.training import read_trees
from lexparse.trees._spelling import intern, spell
from lexparse.trees.batch import Column

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"
RELEASED = FIXTURES / "released" / "0.1.0-fbf22f6" / "saved"
WORKLOADS = {}
ON_STARTER = set()  # their times cannot be compared between two starters


def workload(prepare):
    WORKLOADS[prepare.__name__] = cache(prepare)
    return prepare


def starter_workload(prepare):
    ON_STARTER.add(prepare.__name__)
    return workload(prepare)


@cache
def sentences():
    rng, trees = random.Random(0), read_trees(SAMPLE_FILES[0])
    return [rng.choice(trees).forms[:-1] + ["and", f"w{number}"] + rng.choice(trees).forms for number in range(300)]


@cache
def batch(count=300):
    return batch_of_words(sentences()[:count], "generated", range(count))


@cache
def pipeline(system):
    path = RELEASED / "phrases.model" if system == "phrases" else FIXTURES / f"{system}-1.model"
    return load_pipeline(None if system == "starter" else path)


@cache
def prose():
    return "\n\n".join(" ".join(words) for words in sentences())


def temporary_file(content):
    file = tempfile.NamedTemporaryFile()  # noqa: SIM115  (it lives as long as the run that holds it)
    file.write(content)
    file.flush()
    return file


def catalan():
    with temporary_file(b"S -> S' S [0.5] | 'a' [0.5]") as file:
        return partial(Parses, lexparse.load_grammar(file.name)._engine, ["a"] * 50)


def work_of(system, words, options):
    search = pipeline(system).system.analyse(words, options).search
    return {"splits": search.splits, "items": search.items}


def times(count, function, *arguments):
    def repeat():
        for _ in range(count):
            function(*arguments)

    return repeat


@workload
def reading():
    return times(40, read_conll, Chunk(batch().text, "generated", 1))


@workload
def interning():
    return times(100, intern, batch().text, batch().spans(Column.FORM))


@workload
def spelling():
    return times(30, spell, batch().text, batch().spans(Column.FORM))


@workload
def writing():
    return times(20, write_conllu, batch(), pipeline("guided").system.analyse(batch(), ParseOptions()))


@workload
def json_lines():
    from lexparse.io.formats.frames import Frame
    from lexparse.io.formats.writers.json_lines import JsonLinesWriter

    conllu = write_conllu(batch(), pipeline("guided").system.analyse(batch(), ParseOptions()))
    return times(4, lambda: JsonLinesWriter(io.BytesIO(), 1).write(conllu, Frame()))


@workload
def layout_scan():
    """On clean prose, which only the kernel sees."""
    from lexparse.io.layout.prose import prose_of

    return times(10, prose_of, 20 * (prose() + "\n\n").encode())


@workload
def layout_lines():
    """On wrapped paragraphs and lists, whose lines are read one by one."""
    from lexparse.io.layout.prose import prose_of

    blocks = [textwrap.fill(" ".join(words), 40) + "\n- one item\n- and another" for words in sentences()[:150]]
    return partial(prose_of, "\n\n".join(blocks).encode() + b"\n")


@starter_workload
def segmenting():
    return times(12, pipeline("starter").tokenizer.sentence_starts, prose())


@starter_workload
def tokenizer():
    return times(8, pipeline("starter").tokenize, Chunk(prose().encode() + b"\n", "", 1), False)


@workload
def subwords():
    pairs = [first + second for first in "abcdefghilmnoprstw0123456789" for second in ("", *"aeiou12")]
    vocabulary = Vocabulary(pairs * 2, np.arange(2 * len(pairs)) < len(pairs))
    return times(200, Subwords(vocabulary.keys, vocabulary.plain_letters, False, True).match, batch().forms)


@workload
def subword_sums():
    matches = np.random.default_rng(0).integers(0, 400, (500, 6), np.int32)
    return times(100, sum_subwords, matches, np.ones((400, 128), np.int8), 100)


@starter_workload
def network():
    return lambda: Encoder(pipeline("starter").system.network, batch().forms, batch().offsets).run_projections()


@workload
def arc_scores():
    """On long sentences, where they outweigh the projections."""
    system, forms, shape = pipeline("guided").system, batch().forms, (batch().word_count, 3)
    offsets = np.linspace(0, batch().word_count, 17).astype(np.int32)
    candidates = Candidates(None, None, np.full(shape, -1, np.int32), np.zeros(shape, np.uint64), np.zeros(shape, "f"))
    scorer = GuideScorer(Encoder(system.network, forms, offsets), system.table, candidates, 1.0, 1.0)
    return times(3, lambda: [scorer.matrix(start, end - start) for start, end in pairwise(offsets.tolist())])


@workload
def pruning():
    scores, pruner = np.random.default_rng(0).normal(0, 6, (60, 81, 81)).astype(np.float32), Pruner()
    return lambda: {"arcs": sum(len(pruner.surviving_arcs(matrix, 3, 8, True)[1]) for matrix in scores)}


@workload
def spanning_tree():
    scores = np.random.default_rng(0).normal(0, 6, (81, 81)).astype(np.float32)
    return times(300, Decoder(False).best_tree, scores, False)


@workload
def chart():
    """Under the beam, where no pruner takes a share."""
    return partial(work_of, "collins", batch(12), ParseOptions(method="beam"))


@workload
def collins():
    return partial(work_of, "collins", batch(), ParseOptions())


@workload
def phrase_chart():
    return partial(work_of, "phrases", batch(25), ParseOptions())


@workload
def guided():
    """With a high threshold, since this model is too sure of these sentences to need the chart."""
    wide = lambda rules, settings: Search(rules, settings._replace(threshold=8, floor=10))  # noqa: E731
    return partial(work_of, "guided", batch(), ParseOptions(search=wide))


@workload
def settling():
    """The search of a model that needs no chart. Most words' best head is the next word, and some are in conflict."""
    length, count = 30, 600
    scores = np.random.default_rng(0).normal(0, 1, (count, length, length + 1)).astype(np.float32)
    scores[:, range(length), [*range(2, length + 1), 0]] += 4
    zeros, tags = np.zeros(count * length, np.int32), np.ones((count * length, 1), np.int32)
    candidates = Candidates(zeros, zeros.astype(np.uint8), tags, tags.astype(np.uint64), tags.astype(np.float32))
    system, offsets = pipeline("guided").system, np.arange(count + 1, dtype=np.int32) * length
    search = Search(system.grammar.rules, system.settings._replace(threshold=0, narrowing=0, breaks_ties=False))
    scorer = GivenScores(scores.reshape(count * length, -1))
    return times(2, search.run, scorer, offsets, candidates, np.arange(count, dtype=np.int32))


@workload
def chart_forest():
    search = partial(MarginalSearch, temperature=1, wants_rows=True)
    return partial(work_of, "guided", batch(), ParseOptions(search=search))


@workload
def lemmas():
    system = pipeline("guided").system
    tags = system.analyse(batch(), ParseOptions()).columns[Column.UPOS].ids
    return times(100, system.lemmatizer.lemmas, batch().forms, tags)


@workload
def cky():
    return times(10, catalan())


@workload
def lexicalizing():
    parses = catalan()()
    return times(8, Parses.lexicalized.func, parses)


@workload
def forest_passes():
    forest = catalan()().lexicalized[0]
    return times(20, forest.flow)


@workload
def expectations():
    return times(4, catalan()().lexicalized[0].governors)


@workload
def counting():
    return times(4, catalan()().plain.count)


@workload
def best_trees():
    forest = catalan()().lexicalized[0]
    return times(5, lambda: list(islice(BestTrees(forest), 100)))


@workload
def mst():
    return partial(pipeline("mst").system.analyse, batch(40), ParseOptions())


@workload
def malt():
    return partial(pipeline("malt").system.analyse, batch(40), ParseOptions())


@workload
def matcher():
    from lexparse.patterns.matching import Matcher
    from lexparse.patterns.plan import compiled
    from lexparse.patterns.trees import Trees

    trees = Trees.as_written(pipeline("guided").analyse(batch(), ParseOptions()).filled)
    search = Matcher(compiled("pattern { X -> Y; X -> Z; Y << Z } without { X -> W; Z << W }"), trees)
    return times(15, lambda: list(search.run()))


@starter_workload
def whole_pipeline():
    parser, file = lexparse.Parser(pipeline("starter")), temporary_file(batch().text)
    return lambda: parser.parse_files(file.name, os.devnull, threads=1)


@starter_workload
def single_sentences():
    parser = lexparse.Parser(pipeline("starter"))
    return lambda: [parser.parse(words).heads for words in sentences()[:150]]


def answer(name):
    try:
        run = WORKLOADS[name]()
        start = time.process_time()
        result = run()
    except Exception as error:
        return {"error": f"{name}: {error!r}"}
    return {"seconds": time.process_time() - start, "work": result if isinstance(result, dict) else {}}


if __name__ == "__main__":
    # An editable install would fill in the modules that an older commit lacks.
    files = [module.__file__ for name, module in sys.modules.items() if name.startswith("lexparse.")]
    assert all(Path(file).is_relative_to(sys.argv[1]) for file in files), "modules of another commit were loaded"
    for line in sys.stdin:
        print(json.dumps(answer(line.strip())), flush=True)
