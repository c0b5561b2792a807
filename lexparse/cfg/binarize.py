"""A grammar as steps with at most two children, in the arrays that the chart reads.

A rule grows from its head: first the right siblings, then the left ones. Each step attaches one child,
so it knows that child's governor label. Rules of one category share their first steps.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from lexparse.cfg._lexicalize import LEFT_HEAD, NO_HEAD, RIGHT_HEAD
from lexparse.errors import error_at
from lexparse.trees.batch import offsets_of
from lexparse.trees.rules import START_CATEGORY, Rule, Statement, Symbol

_GOAL = ("goal",)


class Step(NamedTuple):
    """A piece of a rule with at most two children, which the chart applies at once."""

    parent: Hashable  # a Symbol, or a tuple that stands for a part of a rule
    children: tuple[Hashable, ...]
    head_side: int
    rule: int  # the first that takes this step; -1 above the start symbol
    completes: bool
    category: str  # of the attached child, if any
    parent_category: str
    position: int  # of the attached child, counted from the head
    lemma: str | None


def _steps_of(index: int, rule: Rule, is_private: bool) -> list[Step]:
    """Break a rule into steps. The steps of a private rule are not shared with any other rule."""
    head, parent = rule.head or 0, Symbol(rule.parent)
    if len(rule.children) < 2:
        return [Step(parent, rule.children, LEFT_HEAD, index, True, "", rule.parent, 0, rule.lemma)]
    steps: list[Step] = []
    grown: Hashable = rule.children[head]
    places = [*range(head + 1, len(rule.children)), *reversed(range(head))]
    for place in places:
        child, completes, lemma = rule.children[place], place == places[-1], None if steps else rule.lemma
        children, side = ((grown, child), LEFT_HEAD) if place > head else ((child, grown), RIGHT_HEAD)
        if completes:
            grown = parent
        else:
            part = rule.children[min(place, head) : place + 1 if place > head else None]
            grown = (rule.parent, part, max(head - place, 0), rule.lemma, index if is_private else -1)
        steps.append(Step(grown, children, side, index, completes, child.name, rule.parent, place - head, lemma))
    return steps


def _nullable(steps: Sequence[Step]) -> set[Hashable]:
    """Find the symbols that can cover no words."""
    nullable: set[Hashable] = set()
    while fresh := {
        step.parent for step in steps if step.parent not in nullable and nullable.issuperset(step.children)
    }:
        nullable |= fresh
    return nullable


class Binarized:
    """A grammar's steps, numbered and indexed for the chart.

    The rules numbered in `private` share no step, so their children can be told from those of other rules.
    """

    def __init__(self, statements: Sequence[Statement], starts: Sequence[str], private: Collection[int] = ()) -> None:
        distinct: dict[Hashable, Step] = {}
        for index, statement in enumerate(statements):
            for step in _steps_of(index, statement.rule, index in private):
                distinct.setdefault(index if step.completes else step.parent, step)
        self.described = [*distinct.values()]
        self.described += [
            Step(_GOAL, (Symbol(start),), NO_HEAD, -1, False, start, START_CATEGORY, 0, None) for start in starts
        ]
        nullable = _nullable(self.described)
        ids = self._upward_numbers(statements, nullable)
        self.goal = ids[_GOAL]
        self.words = {
            symbol.name: number for symbol, number in ids.items() if isinstance(symbol, Symbol) and symbol.is_word
        }
        rows = [[ids[step.parent], *(ids[child] for child in step.children), -1, -1][:3] for step in self.described]
        self.steps = np.array(rows, np.int32)
        self.head_sides = np.array([step.head_side for step in self.described], np.int32)
        self.completed_rules = np.array([step.rule if step.completes else -1 for step in self.described], np.int32)
        self.lemmas = sorted({step.lemma for step in self.described if step.lemma})
        lemma_ids: dict[str | None, int] = {lemma: number for number, lemma in enumerate(self.lemmas)}
        self.step_lemmas = np.array([lemma_ids.get(step.lemma, -1) for step in self.described], np.int32)
        empty = [number for number, step in enumerate(self.described) if nullable.issuperset(step.children)]
        self.empty_steps = np.array(sorted(empty, key=lambda number: rows[number][0]), np.int32)
        self._index(rows, {ids[symbol] for symbol in nullable}, len(ids))

    def _upward_numbers(self, statements: Sequence[Statement], nullable: set[Hashable]) -> dict[Hashable, int]:
        """Number the symbols so that each comes after those below it that can cover the same words."""
        below: dict[Hashable, dict[Hashable, Step]] = defaultdict(dict)
        for step in self.described:
            for place, child in enumerate(step.children):
                below.setdefault(child, {})
                if len(step.children) == 1 or step.children[1 - place] in nullable:
                    below[step.parent][child] = step
            below.setdefault(step.parent, {})
        try:
            return {symbol: number for number, symbol in enumerate(TopologicalSorter(below).static_order())}
        except CycleError as error:
            cycle = error.args[1][::-1]
            statement = statements[below[cycle[0]][cycle[1]].rule]
            names = [symbol.name for symbol in cycle[:-1] if isinstance(symbol, Symbol)]
            cause = f"the rules form a cycle, {' -> '.join([*names, names[0]])}, so a sentence would have endless trees"
            raise error_at(statement.source, statement.line, cause) from None

    def _index(self, rows: list[list[int]], nullable: set[int], symbol_count: int) -> None:
        """List, for each symbol, the steps to try when the chart finds it."""
        triggers = []  # the kind of run as in _cky.pyx, the symbol, the step, the other child
        for number, ((_, left, right), step) in enumerate(zip(rows, self.described, strict=True)):
            if right >= 0:
                # A part of a rule triggers far fewer steps than a category does.
                triggers.append(
                    (1, left, number, right) if isinstance(step.children[1], Symbol) else (2, right, number, left)
                )
                if left in nullable:
                    triggers.append((0, right, ~number, left))
            if left >= 0 and (right < 0 or right in nullable):
                triggers.append((0, left, number, right))
        table = np.array(sorted(triggers), np.int32)
        counts = np.bincount(table[:, 0] * (symbol_count + 1) + table[:, 1], minlength=3 * (symbol_count + 1))
        self.firsts = offsets_of(counts)[:-1].reshape(3, -1)
        self.triggered = np.ascontiguousarray(table[:, 2:])
