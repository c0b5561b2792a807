"""Pruning, repair and the coarse models against plain Python."""

import math
import random
from copy import copy
from functools import partial
from itertools import product

import numpy as np
import pytest
from treebanks import batch_of, is_tree, projective_trees, random_treebank

from lexparse.arcs._prune import Pruner
from lexparse.arcs._scorer import GivenScores
from lexparse.arcs.candidates import ALL_SUPERTAGS, Candidates
from lexparse.io.formats.conll import batch_of_words
from lexparse.models.collins._coarse import CoarseScorer
from lexparse.models.collins._tagging import tag_posteriors
from lexparse.parser import pipeline_of
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.search._marginals import MarginalSearch
from lexparse.search._search import Search
from lexparse.search.settings import SearchSettings
from lexparse.training import read_trees
from lexparse.trees._spelling import FormClass


def random_scores(seed, length):
    """Multiples of 1/64, which the pruner's fixed point holds exactly."""
    return (np.random.default_rng(seed).normal(0, 128, (length + 1, length + 1)).round() / 64).astype("f")


@pytest.mark.parametrize(("seed", "single_root"), list(product(range(15), (False, True))))
def test_pruning_keeps_exactly_the_arcs_of_trees_within_the_threshold(seed, single_root):
    length, threshold = 1 + seed % 5, seed % 4
    scores = random_scores(seed, length)
    totals = {
        tuple(heads): scores[range(1, length + 1), heads].sum() for heads in projective_trees(length, single_root)
    }
    best, expected = max(totals.values()), {}
    for heads in sorted(totals, key=totals.get):
        if best - totals[heads] <= threshold:
            expected |= {(head, word): best - totals[heads] for word, head in enumerate(heads, 1)}
    heads, arcs = Pruner().surviving_arcs(scores, threshold, math.inf, single_root)
    assert totals[tuple(heads)] == best and arcs == pytest.approx(expected)


@pytest.mark.parametrize("value", [0, math.nan, math.inf, -math.inf, 1e30])
def test_any_scores_leave_a_tree(value):
    scores = random_scores(0, 9)
    scores[::2, 1::3] = value
    assert is_tree(Pruner().surviving_arcs(scores, 2, 0, True)[0].tolist(), single_root=True)


@pytest.mark.parametrize("single_root", [False, True])
def test_repair_moves_the_words_that_plain_python_moves(collins, single_root):
    moved = 0
    for seed in range(40):
        scores, ones = random_scores(seed, 8), np.ones((8, 1), np.int32)
        expected = Pruner().surviving_arcs(scores, -1, math.inf, single_root)[0].tolist()
        for word in range(1, 9):
            best = max((head for head in range(9) if head != word), key=lambda head: scores[word, head])
            trial, (start, end) = [*expected[: word - 1], best, *expected[word:]], sorted((word, best))
            spans = [sorted(arc) for arc in enumerate(expected, 1)]
            crosses = any(low < start < high < end or start < low < end < high for low, high in spans)
            if scores[word, best] - scores[word, expected[word - 1]] > 0.5 and crosses and is_tree(trial, single_root):
                expected, moved = trial, moved + 1
        search = Search(
            pipeline_of(collins).system.grammar.rules, SearchSettings(0, math.inf, 0, 0, 1, 0.5, single_root)
        )
        candidates = Candidates(
            ones[:, 0], np.zeros(8, np.uint8), ones, np.full((8, 1), ALL_SUPERTAGS), ones.astype("f")
        )
        heads = search.run(GivenScores(scores[1:]), np.array([0, 8], np.int32), candidates, np.zeros(1, np.int32))[0]
        assert heads.tolist() == expected
    assert moved > 20


def test_tag_posteriors_equal_enumeration():
    rng = np.random.default_rng(0)
    tags = np.array([[1, 2, -1], [3, -1, -1], [1, 2, 3], [2, 3, -1], [3, 1, -1]], np.int32)
    emissions, transitions = rng.random(tags.shape, "f"), rng.random((4, 4), "f")
    expected = np.zeros(tags.shape)
    for words in (range(4), range(4, 5)):
        for path in product(*(np.flatnonzero(tags[word] >= 0) for word in words)):
            chain = [0, *tags[words, path], 0]
            expected[words, path] += emissions[words, path].prod() * transitions[chain[:-1], chain[1:]].prod()
    found = tag_posteriors(np.array([0, 4, 5], np.int32), tags, emissions, transitions)
    assert found == pytest.approx(expected / expected.sum(axis=1, keepdims=True), abs=1e-6)


def coarse_features(tagset, words, tags, form_classes, head, word):
    def packed(first, *rest):
        for bits, value in zip(rest[::2], rest[1::2], strict=True):
            first = first << bits | value
        return first

    words, tags, form_classes = [0, *words], [0, *tags], [0, *form_classes]
    mains = [int(tagset.main_classes[tag]) for tag in tags] + [1023]
    between, gap, side = range(min(head, word) + 1, max(head, word)), abs(head - word), int(word > head)
    passed = {mains[other] for other in between}
    distance = 2 * (min(gap, 6) + (gap >= 8) + (gap >= 12) + (gap >= 20)) + side
    verbs, commas = (
        sum(int(tagset.is_verb[tags[i]]) for i in between),
        sum(form_classes[i] == FormClass.COMMA for i in between),
    )
    barriers, likes = (
        packed(min(verbs, 2), 2, min(commas, 2)),
        packed(mains[head] in passed, 1, mains[word] in passed),
    )
    fine, coarse = packed(tags[head], 10, tags[word], 1, side), packed(mains[head], 10, mains[word], 1, side)
    keys = [
        packed(fine, 5, distance),
        packed(coarse, 5, distance, 4, barriers),
        packed(fine, 4, barriers, 2, likes),
        *(packed(coarse, 10, mains[head + i], 10, mains[word + j]) for i, j in ((1, -1), (-1, 1), (1, 1), (-1, -1))),
        packed(fine, 10, tags[head - 1] if head else 1023),
        packed(fine, 10, tags[word - 1]),
        packed(fine, 24, words[head]),
        packed(coarse, 24, words[word], 1, gap == 1),
        packed(words[head], 24, words[word], 1, side),
        packed(distance, 4, barriers, 2, likes),
        *(packed(coarse, 4, main) for main in passed if main <= 11),
    ]
    return [(packed(key, 4, min(place, 13)) * 0x9E3779B97F4A7C15 % 2**64) >> 54 for place, key in enumerate(keys)]


def test_coarse_scores_equal_plain_python_and_learning_finds_the_heads(collins):
    rng, tagset = np.random.default_rng(0), pipeline_of(collins).system.grammar.tagset
    columns = (
        rng.integers(0, 9, 23, np.int32),
        rng.integers(1, len(tagset), 23, np.int32),
        rng.integers(0, 7, 23, np.uint8),
    )
    weights = rng.normal(size=1024).astype("f")
    scorer = CoarseScorer(weights, tagset, *columns)
    scores = scorer.matrix(0, 23)
    for word, head in product(range(1, 24), range(24)):
        if word != head:
            features = coarse_features(tagset, *(column.tolist() for column in columns), head, word)
            assert scores[word, head] == pytest.approx(weights[features].sum(), abs=1e-4)

    for _ in range(30):
        scorer.learn(np.array([0, 23], np.int32), np.arange(23, dtype=np.int32), np.full(1024, 0.1, "f"), 0.3)
    assert (scorer.matrix(0, 23) - 1e9 * np.eye(24)).argmax(axis=1)[1:].tolist() == list(range(23))


@pytest.mark.parametrize("single_root", [False, True])
def test_the_shortcut_for_obvious_sentences_agrees_with_the_pruner(collins, single_root):
    ones, obvious = np.ones((4, 1), np.int32), 0
    candidates = Candidates(ones[:, 0], np.zeros(4, np.uint8), ones, np.full((4, 1), ALL_SUPERTAGS), ones.astype("f"))
    settings = SearchSettings(1, math.inf, 0, 0, 1, single_root=single_root, needs_supertags=False)
    for seed, favourites in enumerate(product(range(5), repeat=4)):
        scores = random_scores(seed, 4)
        scores[range(1, 5), favourites] += 30
        search = Search(pipeline_of(collins).system.grammar.rules, settings)
        heads = search.run(GivenScores(scores[1:]), np.array([0, 4], np.int32), candidates, np.zeros(1, np.int32))[0]
        assert heads.tolist() == Pruner().surviving_arcs(scores, -1, math.inf, single_root)[0].tolist()
        obvious += tuple(heads) == favourites
    assert obvious == len(list(projective_trees(4, single_root)))


def test_skipping_what_is_not_in_doubt_changes_few_heads(guided):
    rng, trees = random.Random(0), read_trees(SAMPLE_FILES)
    sentences = [rng.choice(trees).forms[:-1] + rng.choice(trees).forms[1:] for _ in range(300)]
    batch, system = batch_of_words(sentences, "test", range(300)), copy(pipeline_of(guided).system)
    analyses = []
    for weight, needs_supertags in ((0.5, True), (0.5, False), (0, False)):
        system.settings = system.settings._replace(grammar_weight=weight, needs_supertags=needs_supertags)
        analyses.append(system.analyse(batch, ParseOptions()))
    full, skipping, unaided = analyses
    assert 4 * (skipping.heads != full.heads).sum() < (unaided.heads != full.heads).sum()
    assert skipping.search.items < 0.9 * full.search.items


@pytest.mark.parametrize("seed", range(6))
def test_a_word_keeps_its_best_heads_and_of_equal_ones_the_first(seed):
    scores, most = random_scores(seed, 14).round(), 1 + seed % 3
    thinned = scores.copy()
    for word in range(1, 15):
        far = sorted((head for head in range(1, 15) if abs(head - word) > 1), key=lambda head: -scores[word, head])
        thinned[word, far[most:]] = -1000
    found, expected = (
        Pruner().surviving_arcs(scores, 3, 100, True, most),
        Pruner().surviving_arcs(thinned, 3, 100, True),
    )
    assert found[1] == expected[1] != Pruner().surviving_arcs(scores, 3, 100, True)[1]


@pytest.mark.parametrize("length", [12, 60, 500])
def test_a_words_work_is_bounded_when_all_arcs_score_alike(guided, length):
    system, tags = copy(pipeline_of(guided).system), np.tile(np.arange(1, 4, dtype=np.int32), (length, 1))
    supertags, zeros = np.full(tags.shape, ALL_SUPERTAGS), np.zeros(length, np.int32)
    candidates = Candidates(zeros, zeros.astype(np.uint8), tags, supertags, np.zeros(tags.shape, "f"))
    scores = np.random.default_rng(0).normal(0, 0.5, (length, length + 1)).astype("f")
    settings, items = system.settings._replace(grammar_weight=0.1, threshold=3.5, floor=6), {}
    for limit in (math.inf, 1):
        search = Search(system.grammar.rules, settings._replace(work_limit=limit))
        trees = search.run(GivenScores(scores), np.array([0, length], np.int32), candidates, zeros[:1])
        assert is_tree(trees.heads.tolist(), single_root=True)
        items[limit] = search.items / length
    assert settings.work_limit < math.inf and items[1] < 70 < items[math.inf]


def test_narrowing_is_a_lower_threshold_for_the_best_tree_and_leaves_the_forest(crossing):
    system, batch = copy(pipeline_of(crossing).system), batch_of(random_treebank(3, 30, 12))
    wide = system.settings._replace(threshold=3.5, floor=6, narrowing=0)

    def search_with(settings, search=Search):
        system.settings = settings
        return system.analyse(batch, ParseOptions(search=search)).search

    narrowed, lowered = wide._replace(narrowing=2), wide._replace(threshold=1.5, floor=4)
    assert search_with(narrowed).splits == search_with(lowered).splits < search_with(wide).splits
    forests = partial(MarginalSearch, temperature=1, wants_rows=True)
    in_forest = [search_with(one, forests).splits - search_with(one).splits for one in (narrowed, wide)]
    assert in_forest[0] == in_forest[1]
