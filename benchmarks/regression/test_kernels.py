"""Each kernel and the whole pipeline, on fixed models and generated text."""

import os
import random
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import lexparse
from lexparse.arcs._prune import Pruner
from lexparse.cfg.parses import Parses
from lexparse.io.formats.conll import batch_of_words, read_conll, write_conllu
from lexparse.io.streams.chunks import Chunk
from lexparse.models.guide._encoder import Encoder, simd_paths
from lexparse.models.pretrained._subwords import Subwords, sum_subwords
from lexparse.models.pretrained.vectors import Vocabulary
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.search._kbest import BestTrees
from lexparse.search._marginals import MarginalSearch
from lexparse.training import read_trees
from lexparse.trees.batch import Column

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"


@pytest.fixture(scope="module")
def batch():
    rng, trees = random.Random(0), read_trees(SAMPLE_FILES[0])
    sentences = [
        rng.choice(trees).forms[:-1] + ["and", f"w{number}"] + rng.choice(trees).forms for number in range(300)
    ]
    return batch_of_words(sentences, "generated", range(300))


@pytest.fixture
def guided(monkeypatch):
    if "avx2" not in simd_paths():
        pytest.skip("the baseline is for the AVX2 path")
    monkeypatch.setenv("LEXPARSE_SIMD", "avx2")
    return load_pipeline(FIXTURES / "guided-1.model")


@pytest.fixture(scope="module")
def catalan(tmp_path_factory):
    path = tmp_path_factory.mktemp("grammar") / "catalan.cfg"
    path.write_text("S -> S' S [0.5] | 'a' [0.5]")
    return partial(Parses, lexparse.load_grammar(path)._engine, ["a"] * 50)


def work_of(system, batch, request):
    search = system.analyse(batch, request).search
    return {"splits": search.splits, "items": search.items}


def times(count, function):
    def repeat():
        for _ in range(count):
            function()

    return repeat


def test_reading(hold, batch):
    hold(times(10, lambda: read_conll(Chunk(batch.text, "generated", 1)).forms))


def test_writing(hold, batch, guided):
    hold(times(20, partial(write_conllu, batch, guided.system.analyse(batch, ParseOptions()))))


def test_network(hold, batch, guided):
    def run():
        encoder = Encoder(guided.system.network, batch.forms, batch.offsets)
        encoder.run_projections()
        return {"multiply-adds": encoder.multiply_adds}

    hold(run)


def test_subwords(hold, batch):
    pairs = [first + second for first in "abcdefghilmnoprstw0123456789" for second in ("", *"aeiou12")]
    vocabulary = Vocabulary(pairs * 2, np.arange(2 * len(pairs)) < len(pairs))
    subwords = Subwords(vocabulary.keys, vocabulary.plain_letters, False, True)
    table = np.ones((2 * len(pairs), 128), np.int8)
    hold(times(100, lambda: sum_subwords(subwords.match(batch.forms), table, 100)))


def test_pruning(hold):
    scores = np.random.default_rng(0).normal(0, 6, (300, 31, 31)).astype(np.float32)
    hold(lambda: {"arcs": sum(len(Pruner().surviving_arcs(matrix, 3, 8, True)[1]) for matrix in scores)})


def test_lemmas(hold, batch, guided):
    tags = guided.system.analyse(batch, ParseOptions()).columns[Column.UPOS].ids
    hold(times(100, partial(guided.system._lemmatizer.lemmas, batch.forms, tags)))


def test_collins_chart(hold, batch):
    hold(partial(work_of, load_pipeline(FIXTURES / "collins-1.model").system, batch, ParseOptions()))


def test_guided_chart(hold, batch, guided):
    guided.system.settings = guided.system.settings._replace(threshold=3.5, floor=6)
    hold(partial(work_of, guided.system, batch, ParseOptions()))


def test_chart_forest(hold, batch, guided):
    search = partial(MarginalSearch, temperature=1, wants_rows=True)
    hold(partial(work_of, guided.system, batch, ParseOptions(search=search)))


def test_cky(hold, catalan):
    hold(times(10, catalan))


def test_lexicalizing(hold, catalan):
    hold(times(5, lambda: catalan().lexicalized))


def test_forest_passes(hold, catalan):
    forest = catalan().lexicalized[0]
    hold(times(2, lambda: (forest.governors(), forest.count(), list(islice(BestTrees(forest), 100)))))


def test_whole_pipeline(hold, batch, guided, tmp_path):
    (tmp_path / "input").write_bytes(batch.text)
    hold(partial(lexparse.Parser(guided).parse_files, tmp_path / "input", os.devnull, threads=1))


@pytest.mark.parametrize("system", ["mst", "malt"])
def test_baselines(hold, batch, system):
    hold(partial(load_pipeline(FIXTURES / f"{system}-1.model").system.analyse, batch, ParseOptions()))


def test_tokenizer(hold, batch, guided):
    chunk = Chunk(" ".join(batch.column(Column.FORM)).encode(), "generated", 1)
    hold(times(5, partial(guided.tokenize, chunk, False)))
