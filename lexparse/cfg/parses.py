"""One sentence's forest under a user's grammar, and the questions that it answers."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lexparse.cfg._cky import MOST_EDGES, Cky
from lexparse.cfg._lexicalize import EMPTY_HEAD, START_HEAD, lexicalize
from lexparse.cfg.binarize import Binarized, Step
from lexparse.cfg.weights import Counts, Event, Weighting, stated_weights
from lexparse.errors import LexparseError
from lexparse.io.formats.brackets import format_tree
from lexparse.search._forest import Forest
from lexparse.search._kbest import BestTrees
from lexparse.search.relations import Relations
from lexparse.trees.governor import Governor, ranked
from lexparse.trees.phrases import Node
from lexparse.trees.rules import START_LEMMA, Statement

MOST_WORDS = 1000
EMPTY_LEMMA = "<empty>"
_IMPOSSIBLE = -1e4  # the log weight of a rule whose probability is 0; its trees still count

Heads = list[tuple[int | None, str]]  # position and lemma


class ScoredTree(NamedTuple):
    """One tree of a user's grammar, as `Grammar.trees` yields it.

    Attributes:
        brackets: The tree on one line. In its words, `(` and `)` are `-LRB-` and `-RRB-`, and a space is `_`.
        log_weight: The natural logarithm of its weight; under a PCFG, of its probability.
        share: Its part of the weight of all the sentence's trees, from 0 to 1.
    """

    brackets: str
    log_weight: float
    share: float


class Engine:
    """A grammar's rules, compiled and weighted."""

    def __init__(self, statements: Sequence[Statement], binarized: Binarized, weighting: Weighting | None) -> None:
        self.statements, self.binarized, self.weighting = statements, binarized, weighting
        weights = weighting.probabilities if weighting else stated_weights(statements)
        self.step_weights = np.array([*map(_log, weights), 0])[binarized.completed_rules]

    def symbols_of(self, words: Sequence[str]) -> np.ndarray:
        """Return the grammar's symbol for each word, or -1 for an unknown one. Accents are composed first."""
        return np.array([self.binarized.words.get(unicodedata.normalize("NFC", word), -1) for word in words], np.int32)


def _log(probability: float) -> float:
    return math.log(probability) if probability else _IMPOSSIBLE


def _within_limit(forest: Forest | None) -> Forest:
    if forest is None:
        raise LexparseError(f"the sentence's forest has more than {MOST_EDGES} edges")
    return forest


class Parses:
    """All trees of one sentence, packed into a forest. `plain` is that forest before it is split by head words."""

    def __init__(self, engine: Engine, words: Sequence[str]) -> None:
        if isinstance(words, str):
            raise LexparseError("a sentence is a list of words, not one string; split it first")
        if len(words) > MOST_WORDS:
            raise LexparseError(f"the sentence has more than {MOST_WORDS} words")
        self._engine, self.words = engine, words
        symbols = engine.symbols_of(words)
        self.plain = Forest()
        if (symbols >= 0).all():
            self.plain = _within_limit(Cky(engine.binarized, engine.step_weights).parse(symbols))

    @cached_property
    def lexicalized(self) -> tuple[Forest, Heads]:
        """The forest with each node split by its head word, and the position and lemma of each head."""
        binarized, weighting = self._engine.binarized, self._engine.weighting
        if self.plain.root < 0:
            return self.plain, []
        found, pairs = lexicalize(self.plain, binarized.head_sides, binarized.step_lemmas, MOST_EDGES)
        forest = _within_limit(found)
        heads: Heads = [(at, binarized.lemmas[lemma] if lemma >= 0 else self.words[at - 1]) for at, lemma in pairs[2:]]
        heads.insert(START_HEAD, (0, START_LEMMA))
        heads.insert(EMPTY_HEAD, (None, EMPTY_LEMMA))
        if weighting and weighting.is_lexicalized:
            events, groups = self._events(forest, heads)
            weights = [
                (_log(weighting.rule_probability(rule, lemma)) if rule >= 0 else 0)
                + (_log(weighting.head_probability(event)) if event else 0)
                for rule, lemma, event in events
            ]
            forest.reweigh(np.array(weights, float)[groups])
        return forest, heads

    @property
    def weighted(self) -> Forest:
        """The forest that carries the grammar's full weights: the lexicalized one if they depend on head words."""
        weighting = self._engine.weighting
        return self.lexicalized[0] if weighting and weighting.is_lexicalized else self.plain

    def _events(self, forest: Forest, heads: Heads) -> tuple[list[tuple[int, str, Event]], np.ndarray]:
        """List the distinct events of a lexicalized forest's edges, and give each edge's index into that list.

        An event is the rule that the edge completes (or -1), its head's lemma, and the attachment that it makes (or
        ()).
        """
        binarized, edges = self._engine.binarized, forest.edge_array()
        size = len(heads) + 1
        keys = ((edges["step"] + np.int64(1)) * size + edges["governor"]) * size + edges["dependent"] + 1
        _, examples, groups = np.unique(keys, return_index=True, return_inverse=True)
        events: list[tuple[int, str, Event]] = []
        for dependent, governor, number in edges[["dependent", "governor", "step"]][examples].tolist():
            step, lemma = binarized.described[number], heads[governor][1]
            attachment = (step.category, step.parent_category, lemma, heads[dependent][1]) if dependent >= 0 else ()
            events.append((step.rule if number >= 0 and step.completes else -1, lemma, attachment))
        return events, groups

    def add_expected_counts(self, counts: Counts) -> None:
        """Add to `counts` how often each rule and attachment is expected in this sentence's trees."""
        statements = self._engine.statements
        if counts.weighting == "pcfg":
            steps = self.plain.edge_array()["step"]
            rules = np.where(steps >= 0, self._engine.binarized.completed_rules[steps], -1)
            flows = np.bincount(rules + 1, self.plain.flow())[1:]
            for rule in np.flatnonzero(flows).tolist():
                counts.rules["", str(statements[rule].rule)] += flows[rule]
            return
        forest, heads = self.lexicalized
        events, groups = self._events(forest, heads)
        for (rule, lemma, event), flow in zip(events, np.bincount(groups, forest.flow()).tolist(), strict=True):
            if rule >= 0:
                counts.rules[lemma, str(statements[rule].rule)] += flow
            if event:
                counts.heads[event] += flow

    def trees(self) -> Iterator[ScoredTree]:
        """Yield the trees, the best first."""
        forest = self.weighted
        total, edges = forest.log_total(), forest.edge_array()
        for weight, tree in BestTrees(forest):
            brackets = format_tree(self._nested(edges["step"][tree].tolist()))
            yield ScoredTree(brackets, weight, min(math.exp(weight - total), 1.0))

    def _nested(self, steps: list[int]) -> Node:
        """Build a tree from its steps, which are listed with parents first and children from left to right."""
        done: list[list[Node]] = []
        words = reversed(self.words)
        for number in reversed(steps):
            if number < 0:
                done.append([Node("", form=next(words))])
                continue
            step = self._engine.binarized.described[number]
            children = [node for _ in step.children for node in done.pop()]
            done.append([Node(step.parent_category, children)] if step.completes else children)
        return done[0][0]

    def governors(self, cutoff: float, relations: Relations | None) -> list[list[Governor]]:
        """List each word's expected governors, the likeliest first."""
        forest, heads = self.lexicalized
        pooled: list[dict[tuple, float]] = [defaultdict(float) for _ in self.words]
        for dependent, governor, number, value in forest.governors().tolist():
            label = self._label(self._engine.binarized.described[number], relations)
            pooled[(heads[dependent][0] or 0) - 1][(*label, *heads[governor][::-1])] += value
        return [ranked([Governor._make((*label, value)) for label, value in word.items()], cutoff) for word in pooled]

    def _label(self, step: Step, relations: Relations | None) -> tuple[str | None, ...]:
        rule = self._engine.statements[step.rule].rule if step.rule >= 0 else None
        relation = relations and relations.of(step.category, step.parent_category, rule, step.position)
        return (None, None, relation) if relation else (step.category, step.parent_category, None)
