"""The chart and its forest against every phrase tree, enumerated and scored in plain Python."""

import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np
import pytest
from enumeration import phrase_trees, punctuation_costs
from treebanks import PRAGUE_WORDS, batch_of, conll, random_treebank

from lexparse.arcs._scorer import GivenScores
from lexparse.arcs.candidates import ALL_SUPERTAGS, Candidates
from lexparse.models.collins._backoff import Backoff
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.events import Events
from lexparse.models.collins.model import CollinsModel
from lexparse.models.collins.smoothing import estimate_distribution
from lexparse.search._chart_forest import ForestSearch
from lexparse.search._kbest import BestTrees
from lexparse.search.settings import SearchSettings
from lexparse.trees.phrases import Phrases
from lexparse.trees.style import Style
from lexparse.trees.switches import BASELINE, Switches
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, trees_of

FULL = Switches(tagset="two-letter")
SWITCHES = [
    BASELINE,
    FULL,
    FULL.changed({"bigram": False, "adjacency": False}),
    FULL.changed({"binary": "left", "trailing_comma": True}),
]
KINDS = ("heads", "modifiers", "words")


class CountedModel:
    """Model 1 straight from its counts."""

    def __init__(self, seed, switches):
        style, corpus = Style("prague", True, False), Corpus(trees_of(batch_of(random_treebank(seed, 25, 6))))
        section = estimate_grammar(corpus, style, switches)
        self.grammar = grammar = CollinsModel(section)
        self.sizes = {kind: section.parts[kind].values["outcome_count"] for kind in KINDS}
        self.counts = defaultdict(Counter)
        for tree in corpus.trees:
            one = Corpus([tree])
            words = grammar.word_ids(one.word_keys).tolist()
            for kind, event in self.events(
                to_phrases(tree, style, switches), grammar.tagset.of_corpus(one).tolist(), words
            ):
                for size in range(len(event)):
                    self.counts[kind, event[:size]][event[-1]] += 1
        self.probability = cache(self._probability)

    def events(self, phrases, tags, words):
        events = Events(self.grammar.tagset, self.grammar.supertags, self.grammar.switches)
        events.add(phrases, tags, words)
        return [(kind, event) for kind in KINDS for event in getattr(events, kind)]

    def _probability(self, kind, event):
        probability = 1 / self.sizes[kind]
        for size in range(len(event)):
            if seen := self.counts.get((kind, event[:size])):
                weight = seen.total() / (seen.total() + 5 * len(seen))
                probability = weight * seen[event[-1]] / seen.total() + (1 - weight) * probability
        return probability


def all_trees(model, candidates, arcs, settings):
    supertags = model.grammar.supertags
    for phrases, chosen, tag_score in phrase_trees(supertags, candidates, settings.single_root):
        events = model.events(phrases, supertags.tags[chosen].tolist(), candidates.words.tolist())
        score = sum(math.log(model.probability(*event)) for event in events)
        if model.grammar.switches.punctuation_cost:
            score -= 2.5 * punctuation_costs(phrases.heads, phrases.spines, candidates.form_classes)
        arc_score = sum(float(arcs[word, head]) for word, head in enumerate(phrases.heads))
        weight = settings.grammar_weight * score + settings.arc_weight * arc_score + tag_score
        yield weight, (phrases.heads, chosen, phrases.levels)


@pytest.mark.parametrize("seed", range(24))
def test_chart_and_forest_equal_enumeration(seed):
    rng, length = random.Random(seed), 1 + (seed % 7 > 0) + (seed % 7 > 1) + (seed % 7 > 3)
    model = CountedModel(seed, SWITCHES[seed % 4])
    grammar = model.grammar
    words = [
        PRAGUE_WORDS[9] if place == seed % 3 and length > 2 else rng.choice(PRAGUE_WORDS[:8]) for place in range(length)
    ]
    sentence = Corpus(trees_of(batch_of(conll((*word, 0) for word in words))))
    tags = np.stack([np.maximum(grammar.tagset.of_corpus(sentence), 1), np.full(length, -1)], axis=1).astype(np.int32)
    tags[0, 1] = tags[0, 0] % (len(grammar.tagset) - 1) + 1
    numbers = np.random.default_rng(seed)
    scores, arcs = (numbers.normal(size=tags.shape).astype("f"), numbers.normal(size=(length, length + 1)).astype("f"))
    candidates = Candidates(
        grammar.word_ids(sentence.word_keys), sentence.form_classes, tags, np.full(tags.shape, ALL_SUPERTAGS), scores
    )
    settings = SearchSettings(
        math.inf, math.inf, math.inf, rng.choice([1, 0.5]), rng.choice([0, 1]), single_root=seed % 5 == 0
    )

    search = ForestSearch(grammar.rules, settings)
    best = search.run(GivenScores(arcs), sentence.offsets, candidates, np.zeros(1, np.int32))
    trees = sorted(all_trees(model, candidates, arcs, settings), reverse=True)
    weights = np.array([weight for weight, _ in trees])
    total = np.logaddexp.reduce(weights)

    found = tuple(array.tolist() for array in best)
    assert next(weight for weight, tree in trees if tree == found) == pytest.approx(weights[0], abs=1e-4)
    assert search.forest.count() == len(trees)
    assert search.forest.log_total() == pytest.approx(total, abs=1e-5)
    assert [weight for weight, _ in BestTrees(search.forest)] == pytest.approx(weights, abs=1e-4)
    best_by_heads = {tuple(tree[0]): weight for weight, tree in reversed(trees)}
    distinct = [weight for weight, _ in BestTrees(search.forest, distinct_arcs=True)]
    assert distinct == pytest.approx(sorted(best_by_heads.values(), reverse=True), abs=1e-4)

    expected, computed = Counter(), Counter()
    for weight, (heads, supertags, levels) in trees:
        for word, head in enumerate(heads):
            parent = grammar.supertags.spines[supertags[head - 1]][levels[word] - 1] if head else "TOP"
            expected[word + 1, head, supertags[word], parent] += math.exp(weight - total)
    for word, head, step, value in search.forest.governors().tolist():
        computed[word, head, step >> 16, grammar.supertags.spines[step & 0xFFFF][-1]] += value
    assert computed == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("switches", SWITCHES)
def test_each_distribution_sums_to_one(switches):
    model = CountedModel(1, switches)
    contexts = random.Random(0).sample(sorted(model.counts), 150)
    for kind, context in contexts:
        seen, backoff = model.counts[kind, ()], getattr(model.grammar, kind)
        for features in (context, (*context, 123456)):
            mass = sum(math.exp(backoff.log_probability(features, outcome)) for outcome in seen)
            mass += (model.sizes[kind] - len(seen)) * math.exp(backoff.log_probability(features, 1 << 30))
            assert model.sizes[kind] >= len(seen) and mass == pytest.approx(1, abs=1e-5)


def test_events_of_a_worked_example():
    model = CountedModel(1, FULL)
    names, symbols = model.grammar.tagset.names, ["STOP", *model.grammar.symbol_names]
    tags = [names.index(name) for name in ("N1", "VB", "VB")]
    events = model.events(Phrases([3, 3, 0], [(), (), ("VP",)], [1, 1, 1]), tags, [0, 0, 0])
    modifiers = [
        (symbols[rule >> 20], rule & 1023, symbols[previous], symbols[outcome >> 10])
        for kind, event in events
        if kind == "modifiers"
        for rule, _, previous, _, outcome in [event]
    ]
    # Distance: 1 for the right side, 2 if adjacent, 4 across a verb.
    assert modifiers == [
        ("VP", 2, "STOP", "V"), ("VP", 4, "V", "N"), ("VP", 4, "N", "STOP"), ("VP", 3, "STOP", "STOP"),
        ("TOP", 3, "STOP", "VP"), ("TOP", 5, "VP", "STOP"),
    ]  # fmt: skip


def test_leaving_out_rare_contexts_keeps_a_distribution():
    events = np.random.default_rng(0).integers(0, 3, (60, 4))
    section = estimate_distribution(events, 5, least_count=4)
    assert len(section.arrays["context_keys"]) < len(estimate_distribution(events, 5).arrays["context_keys"])
    for features in product(range(3), repeat=3):
        assert sum(
            math.exp(Backoff(section).log_probability(features, outcome)) for outcome in range(5)
        ) == pytest.approx(1, abs=1e-5)
