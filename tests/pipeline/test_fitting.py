"""The numbers that are fitted on held-out trees, and the probabilities with and without them."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from treebanks import batch_of, random_treebank

import lexparse
from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.fitting import fit_narrowing, fit_product
from lexparse.sample import SAMPLE_FILES
from lexparse.search.confidence import default_calibration
from lexparse.search.settings import NEVER, SearchSettings
from lexparse.trees.style import Style
from lexparse.trees.treebank import heads_of, trees_of

HELD_OUT = random_treebank(1, 120)
FRESH = trees_of(batch_of(random_treebank(2, 200)))


@pytest.fixture(scope="module")
def overconfident(prague_file, tmp_path_factory):
    """It has learned random trees, so its own probabilities claim far too much."""
    dev = tmp_path_factory.mktemp("fitting") / "dev.conll"
    dev.write_text(HELD_OUT, encoding="utf-8")
    return lexparse.train(prague_file, system="collins", dev=dev)


def with_temperature(parser, temperature):
    pipeline = Pipeline(pipeline_of(parser).model)
    pipeline.calibration.temperature = temperature
    return lexparse.Parser(pipeline)


def surprise(parser, trees, **options):
    return -sum(
        math.log(0.001 + sum(one.expectation for one in word if one.position == head))
        for tree in trees
        for word, head in zip(parser.governors(tree.forms, cutoff=0, **options), tree.heads, strict=True)
    )


def test_the_temperature_follows_the_held_out_trees(overconfident):
    by_heart = lexparse.train(SAMPLE_FILES, system="collins", dev=SAMPLE_FILES)
    assert pipeline_of(by_heart).calibration.temperature < 2 < 3 < pipeline_of(overconfident).calibration.temperature
    trees = FRESH[:60]
    assert surprise(overconfident, trees) < surprise(with_temperature(overconfident, 2.5), trees)


def test_the_calibration_makes_confidence_match_accuracy(overconfident):
    def error(parser, **options):
        parsed = list(parser.pipe((tree.forms for tree in FRESH), confidence=True, **options))
        claimed = np.concatenate([sentence.head_probabilities for sentence in parsed])
        is_right = np.concatenate([np.equal(one.heads, tree.heads) for one, tree in zip(parsed, FRESH, strict=True)])
        return abs(claimed.mean() - is_right.mean())

    unfitted = Pipeline(pipeline_of(overconfident).model)
    unfitted.calibration = type(unfitted.calibration)(default_calibration(unfitted.calibration.temperature))
    fitted, tempered = error(overconfident), error(lexparse.Parser(unfitted))
    assert fitted < 0.04 < tempered < error(overconfident, probabilities="raw")


def test_raw_probabilities_are_those_of_temperature_one(overconfident):
    sentences, cold = [tree.forms for tree in FRESH[:30]], with_temperature(overconfident, 1)
    for ask in (
        lambda parser, words, **options: parser.governors(words, **options),
        lambda parser, words, **options: [tree.log_probability for tree in parser.nbest(words, 3, **options)],
        lambda parser, words, **options: parser.parse(words, decode="expected", **options).heads,
    ):
        raw = [ask(overconfident, words, probabilities="raw") for words in sentences]
        assert raw == [ask(cold, words) for words in sentences] != [ask(overconfident, words) for words in sentences]


def test_raw_confidence_is_the_heads_share_of_the_forest(overconfident):
    for words in (tree.forms for tree in FRESH[:10]):
        sentence = overconfident.parse(words, confidence=True, probabilities="raw")
        governors = zip(overconfident.governors(words, cutoff=0, probabilities="raw"), sentence.heads, strict=True)
        shares = [sum(one.expectation for one in word if one.position == head) for word, head in governors]
        assert sentence.head_probabilities == pytest.approx(shares, abs=1e-5)


@pytest.mark.parametrize(("weight", "margin", "threshold"), [(0.2, 2.0, 2.0), (0.6, NEVER, 3.0)])
def test_the_product_gets_the_weight_and_the_margin_that_parse_best(weight, margin, threshold):
    held_out = batch_of(HELD_OUT)

    def analyse(batch, options):
        """Like a system that errs the more, the further it is from these two."""
        errors = 1000 * (system.settings.grammar_weight - weight) ** 2 + 9 * (system.settings.repair_margin != margin)
        return SimpleNamespace(heads=heads_of(batch) - (np.arange(batch.word_count) < errors))

    grammar = SimpleNamespace(style=Style("prague", True, False))
    system = SimpleNamespace(grammar=grammar, settings=SearchSettings(3, 6, 6), analyse=analyse)
    assert fit_product(system, held_out) == {"grammar_weight": weight, "repair_margin": margin, "threshold": threshold}


def test_sentences_to_fit_on_are_held_out_of_a_large_treebank(write):
    small, large = (
        lexparse.train(write("trees", random_treebank(0, count, 3)), system="collins") for count in (499, 500)
    )
    weights = [pipeline_of(parser).model.parts["calibration"].arrays["weights"] for parser in (small, large)]
    assert [np.array_equal(one, default_calibration(1).arrays["weights"]) for one in weights] == [True, False]


@pytest.mark.parametrize(
    ("threshold", "harmless", "narrowing"), [(3.5, 1.2, 1.0), (3.5, 9, 2.0), (2, 9, 0.5), (3.5, 0, 0)]
)
def test_the_search_is_narrowed_as_far_as_the_trees_stay(threshold, harmless, narrowing):
    def analyse(batch, options):
        return SimpleNamespace(heads=np.arange(2000) < (20 if system.settings.narrowing > harmless else 0))

    system = SimpleNamespace(settings=SearchSettings(threshold, 6, 6, needs_supertags=False), analyse=analyse)
    assert fit_narrowing(system, SimpleNamespace(word_count=2000)) == narrowing
    assert fit_narrowing(system, SimpleNamespace(word_count=200)) == 0
