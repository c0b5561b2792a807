"""Each kernel and the whole pipeline, on fixed models and generated text.

`python workloads.py ROOT` times the package in that folder: it answers a workload's name with the processor time of
one run. A workload is a function that prepares a run and returns it. The run may return a dict of exact counts of work.
Each should spend most of its time in one kernel, or a slowdown of that kernel would be lost in the rest.
"""

import sys

if __name__ == "__main__":
    sys.path[0] = sys.argv[1]

import json
import os
import random
import tempfile
import time
from functools import cache, partial
from itertools import islice, pairwise
from pathlib import Path

import numpy as np

import lexparse
from lexparse.arcs._prune import Pruner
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
from lexparse.training import read_trees
from lexparse.trees._spelling import intern, spell
from lexparse.trees.batch import Column

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"
WORKLOADS = {}


def workload(prepare):
    WORKLOADS[prepare.__name__] = cache(prepare)
    return prepare


@cache
def sentences():
    rng, trees = random.Random(0), read_trees(SAMPLE_FILES[0])
    return [rng.choice(trees).forms[:-1] + ["and", f"w{number}"] + rng.choice(trees).forms for number in range(300)]


@cache
def batch(count=300):
    return batch_of_words(sentences()[:count], "generated", range(count))


@cache
def pipeline(system):
    return load_pipeline(None if system == "starter" else FIXTURES / f"{system}-1.model")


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
def tokenizer():
    return times(4, pipeline("starter").tokenize, Chunk(" ".join(batch().column(Column.FORM)).encode(), "", 1), False)


@workload
def subwords():
    pairs = [first + second for first in "abcdefghilmnoprstw0123456789" for second in ("", *"aeiou12")]
    vocabulary = Vocabulary(pairs * 2, np.arange(2 * len(pairs)) < len(pairs))
    return times(200, Subwords(vocabulary.keys, vocabulary.plain_letters, False, True).match, batch().forms)


@workload
def subword_sums():
    matches = np.random.default_rng(0).integers(0, 400, (500, 6), np.int32)
    return times(100, sum_subwords, matches, np.ones((400, 128), np.int8), 100)


@workload
def network():
    def run():
        encoder = Encoder(pipeline("starter").system.network, batch().forms, batch().offsets)
        encoder.run_projections()
        return {"multiply-adds": encoder.multiply_adds}

    return run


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
def guided():
    return partial(work_of, "starter", batch(), ParseOptions())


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
    parses = catalan()
    return times(2, lambda: parses().lexicalized)


@workload
def forest_passes():
    forest = catalan()().lexicalized[0]
    return lambda: (forest.governors(), forest.count())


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
def whole_pipeline():
    parser, file = lexparse.Parser(pipeline("starter")), temporary_file(batch().text)
    return lambda: parser.parse_files(file.name, os.devnull, threads=1)


@workload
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
