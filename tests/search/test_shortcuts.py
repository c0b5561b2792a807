"""The search's shortcuts: settling conflicts without a chart, looking ahead in the beam, and the limit on work."""

import math
from copy import copy, deepcopy

import numpy as np
import pytest
from treebanks import batch_of, is_tree, projective_trees, random_treebank

import lexparse
from lexparse.arcs._scorer import GivenScores
from lexparse.arcs.candidates import ALL_SUPERTAGS, Candidates
from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.search._chart_forest import ForestSearch
from lexparse.search._search import Search
from lexparse.search.settings import SearchSettings


def settled(collins, scores, single_root):
    """The search's tree for `scores[word - 1, head]`, where it may not use the chart."""
    length = len(scores)
    zeros, tags = np.zeros(length, np.int32), np.ones((length, 1), np.int32)
    candidates = Candidates(
        zeros, zeros.astype(np.uint8), tags, np.full(tags.shape, ALL_SUPERTAGS), 0 * tags.astype("f")
    )
    settings = SearchSettings(0, 2.5, 6, single_root=single_root, needs_supertags=False, breaks_ties=False)
    search = Search(pipeline_of(collins).system.grammar.rules, settings)
    trees = search.run(GivenScores(scores), np.array([0, length], np.int32), candidates, zeros[:1])
    assert search.items == 0
    return trees.heads.tolist()


def unsettled(best, staying):
    """Remove, while there is one, a word that hangs on its neighbour and that no other word needs."""
    words = list(range(len(best) + 1))
    while True:
        needed = {best[word - 1] for word in words[1:]} | staying
        around = zip(words, words[1:], [*words[2:], None], strict=False)
        leaves = [word for before, word, after in around if word not in needed and best[word - 1] in (before, after)]
        if not leaves:
            return words
        words.remove(leaves[0])


@pytest.mark.parametrize("single_root", [False, True])
def test_settling_is_the_best_tree_among_the_words_in_conflict(collins, single_root):
    collapsed = searched = 0
    for seed in range(150):
        length = 1 + seed % 6
        scores = np.random.default_rng(seed).uniform(0, 3, (length, length + 1)).astype("f")
        scores += 2 * (abs(np.arange(length + 1) - np.arange(1, length + 1)[:, None]) == 1)
        ranked = [sorted(set(range(length + 1)) - {word + 1}, key=lambda h: -row[h]) for word, row in enumerate(scores)]
        best = [heads[0] for heads in ranked]
        roots = {word for word, head in enumerate(best, 1) if head == 0 and single_root}
        seconds = {
            ranked[word - 1][1]
            for word in unsettled(best, roots)[1:]
            if length > 1 and np.ptp(scores[word - 1, ranked[word - 1][:2]]) < 2
        }
        words = unsettled(best, roots | seconds)
        allowed = [
            heads
            for heads in projective_trees(length, single_root)
            if all(head in words if word in words else head == best[word - 1] for word, head in enumerate(heads, 1))
        ]
        found = settled(collins, scores, single_root)
        assert found in map(list, allowed)
        most = max(scores[range(length), heads].sum() for heads in allowed)
        assert scores[range(length), found].sum() == pytest.approx(most, abs=0.01)
        collapsed, searched = collapsed + (len(words) <= length), searched + (found != best)
    assert collapsed > 30 and searched > 30


@pytest.mark.parametrize("value", [0, math.nan, math.inf, -math.inf])
def test_settling_leaves_a_tree_under_any_scores(collins, value):
    scores = np.random.default_rng(0).normal(size=(40, 41)).astype("f")
    scores[::2, 1::3] = scores[5] = value
    assert is_tree(settled(collins, scores, True), single_root=True)


@pytest.fixture(scope="module")
def phrase_system(tmp_path_factory):
    path = tmp_path_factory.mktemp("phrases") / "trees.ptb"
    lexparse.convert(SAMPLE_FILES[0], path, output_format="brackets")
    return pipeline_of(lexparse.train(path, system="collins")).system


def analysed(system, batch, search=Search, **changes):
    system = copy(system)
    system.settings = system.settings._replace(**changes)
    return system.analyse(batch, ParseOptions(search=search))


def test_looking_ahead_finds_the_same_phrases_with_fewer_items(phrase_system):
    batch = batch_of(SAMPLE_FILES[0].read_text("utf-8"))
    ahead, plain = (analysed(phrase_system, batch, looks_ahead=flag) for flag in (True, False))
    assert phrase_system.settings.looks_ahead and ahead.search.items < 0.85 * plain.search.items
    assert np.mean((ahead.heads == plain.heads) & (ahead.supertags == plain.supertags)) > 0.98


def test_outlooks_are_no_part_of_a_trees_score(phrase_system):
    batch = batch_of(SAMPLE_FILES[0].read_text("utf-8").split("\n\n")[0] + "\n\n")
    ahead, plain = (
        analysed(phrase_system, batch, ForestSearch, beam=math.inf, looks_ahead=flag).search.forest
        for flag in (True, False)
    )
    assert ahead.count() == plain.count() > 1 and ahead.log_total() == pytest.approx(plain.log_total())


@pytest.mark.parametrize("is_of_first_release", [False, True])
def test_the_limit_on_work_leaves_a_weak_models_sentences_alone(prague_file, is_of_first_release):
    model = deepcopy(pipeline_of(lexparse.train(prague_file, epochs=1)).model)
    for name in ("work_limit", "breaks_ties", "narrowing", "about") * is_of_first_release:
        del model.values[name]
    system, batch = Pipeline(model).system, batch_of(random_treebank(3, 60, 14))
    free, tight = (analysed(system, batch, work_limit=limit).heads for limit in (math.inf, 1))
    assert (analysed(system, batch).heads == free).all() and (tight != free).any()
