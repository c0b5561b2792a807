"""Searching a batch: working out a plan's tables, and running the matcher over them."""

from collections.abc import Callable, Iterator
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from lexparse.patterns._matcher import Fault, Program
from lexparse.patterns.plan import Plan
from lexparse.patterns.request import Comparison, Test, Tests
from lexparse.patterns.trees import Trees

_PIECE_MATCHES = 20_000  # a batch's matches come in pieces of about this many, to bound their memory
_ADVICE = "tie its nodes together with edges, or test their features"


class Found(NamedTuple):
    """Matches in a batch, in the order of their sentences, and then of their nodes' positions."""

    sentences: np.ndarray
    positions: np.ndarray  # [match, node]: counting from 1; 0 is the anchor, and -1 an optional node without a word
    masks: np.ndarray  # [match, sample // 64]: the samples that have it, of which the first is the best tree

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.sentences)

    @property
    def probabilities(self) -> np.ndarray:
        return shares_of(self.masks)

    @property
    def in_best_tree(self) -> np.ndarray:
        return (self.masks[:, 0] & np.uint64(1)).astype(bool)

    def only(self, chosen: np.ndarray | slice) -> "Found":
        return Found(self.sentences[chosen], self.positions[chosen], self.masks[chosen])


def shares_of(masks: np.ndarray) -> np.ndarray:
    """The share of all samples that each mask has."""
    return np.bitwise_count(masks).sum(axis=1) / (64 * masks.shape[1])


def _passes(test: Test, trees: Trees, regex_seconds: float) -> np.ndarray:
    """Tell for each row whether it passes a test. The test itself runs once for each distinct value."""
    is_plain = test.literals and not (test.expressions or test.is_negated)
    if is_plain and (passes := trees.look_for(test.feature, test.literals)) is not None:
        return passes
    ids, strings = trees.values(test.feature)
    passes = np.fromiter(map(test.literals.__contains__, strings), bool, len(strings))
    for expression in test.expressions:
        passes |= expression.accepts(strings, regex_seconds)
    has_values = bool(test.literals or test.expressions)
    if test.is_negated or not has_values:
        is_defined = np.array([string is not None for string in strings], bool)
        passes = is_defined & ~passes if has_values else is_defined != test.is_negated
    return passes.take(ids)


def _tables(clause: Tests | Comparison, trees: Trees, passes: Callable[[Test], np.ndarray]) -> Iterator[np.ndarray]:
    if isinstance(clause, Tests):
        options = (reduce(np.logical_and, map(passes, tests)) for tests in clause.options)
        yield reduce(np.logical_or, options).astype(np.int32)
        return
    numbers: dict[str | None, int] = {None: -1}  # shared by both sides, so that equal strings are equal numbers
    for ids, strings in map(trees.values, clause.features):
        yield np.array([numbers.setdefault(string, len(numbers)) for string in strings], np.int32).take(ids)


class Matcher:
    """A plan, ready to run over the trees of one batch. Threads may share it."""

    def __init__(self, plan: Plan, trees: Trees) -> None:
        self.plan, self.trees = plan, trees
        passes = cache(lambda test: _passes(test, trees, plan.limits.regex_seconds))
        tables = [table for clause in plan.tables for table in _tables(clause, trees, passes)]
        offsets = trees.batch.offsets
        self._program = Program(plan.steps, plan.returned, offsets, trees.heads, trees.layers, tables, trees.mask_width)

    def run(self, first: int = 0, end: int | None = None) -> Iterator[Found]:
        """Search the batch, or its sentences from `first` to `end`. One that passes a limit is an error."""
        batch, limits = self.trees.batch, self.plan.limits
        end = batch.sentence_count if end is None else end
        while first < end:
            fault, first, *arrays = self._program.run(first, end, limits.steps, limits.matches, _PIECE_MATCHES)
            yield Found(*arrays)
            if fault != Fault.NONE:
                cost = f"{limits.steps:,} steps" if fault == Fault.TOO_MANY_STEPS else f"{limits.matches:,} matches"
                cause = f"the request passes the limit of {cost} in this sentence; {_ADVICE}"
                raise batch.error(batch.offsets[first], cause)
