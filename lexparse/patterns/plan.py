"""From a request to the steps that the matcher runs.

A plan starts at the node whose tests are likely to leave the fewest words. It reaches the other nodes along the
clauses, by the cheapest kind first, and tests each clause as soon as its nodes are bound.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.patterns._matcher import LABELS, MOST_NODES, STEP, TAGS, Op
from lexparse.patterns.named import named_requests
from lexparse.patterns.request import (
    FAR,
    Arc,
    Block,
    Choice,
    Clause,
    Comparison,
    Distance,
    Filter,
    Owner,
    Request,
    Stretches,
    Tests,
    is_injective,
)
from lexparse.patterns.syntax import parse_request

MOST_STEPS = 1000  # in a plan; the matcher's recursion can be this deep
LAYERS = {Owner.WORD: TAGS, Owner.EDGE: LABELS}
_CHOSEN = "*chosen$"  # no name that a request can have
_WAYS = (Op.OFFSET, Op.HEAD, Op.DEPENDENT, Op.ANCESTOR, Op.DESCENDANT)  # to find a node, the cheapest first


class Limits(NamedTuple):
    """What a search may cost before it stops with an error."""

    steps: int = 100_000_000  # of the matcher, in one sentence
    matches: int = 100_000  # in one sentence
    regex_seconds: float = 2  # for one regular expression, on the new values of one batch


@dataclass(frozen=True, eq=False)
class Plan:
    """A compiled request."""

    request: Request
    steps: np.ndarray  # of STEP
    returned: np.ndarray  # the nodes of a match, as the steps number them
    tables: tuple[Tests | Comparison, ...]  # what each batch must work out; a comparison makes two tables
    limits: Limits
    name: str | None = None  # of a named request

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.request.nodes)


@dataclass
class _Step:
    """See `Op` in the matcher for what the fields mean."""

    op: Op
    binds: bool = False
    a: int = 0
    b: int = 0
    c: int = 0
    d: int = 0
    x: int = 0
    y: int = 0
    others: int = 0


def _selectivity(node: str, clauses: list[Clause]) -> int:
    """A guess at how much a node's tests narrow it down. A dependent is the better start, since it has one head."""
    score = 0
    for clause in clauses:
        if isinstance(clause, Tests) and clause.nodes == (node,):
            for test in clause.options[0]:
                is_narrow = bool(test.literals or test.expressions) and not test.is_negated
                score += 0 if not is_narrow else 8 if test.feature.name in ("form", "lemma") else 2
        score += isinstance(clause, Arc) and clause.nodes[1] == node
    return score


def _way(clause: Clause, bound: dict[str, int]) -> Op | None:
    """How the clause leads from a bound node to its other node, if it does."""
    if not isinstance(clause, Arc | Distance) or (clause.nodes[0] in bound) == (clause.nodes[1] in bound):
        return None
    if isinstance(clause, Distance):
        return Op.OFFSET if clause.low == clause.high and not (clause.is_absolute or clause.is_negated) else None
    if clause.nodes[1] in bound:
        return Op.ANCESTOR if clause.is_path else Op.HEAD
    return Op.DESCENDANT if clause.is_path else Op.DEPENDENT


class _Planner:
    """Nodes are numbered as they are bound. `bound` maps the names that a block can see to those numbers."""

    def __init__(self) -> None:
        self.steps: list[_Step] = []
        self.tables: dict[Tests | Comparison, int] = {}
        self._table_count = self._node_count = 0

    def add(self, step: _Step) -> _Step:
        if len(self.steps) == MOST_STEPS:
            raise LexparseError(f"the request is too large: it may make {MOST_STEPS:,} steps, about one a clause")
        self.steps.append(step)
        return step

    def _new_node(self) -> int:
        if self._node_count == MOST_NODES:
            raise LexparseError(f"the request is too large: it may have {MOST_NODES} nodes at a time")
        self._node_count += 1
        return self._node_count - 1

    def _table(self, clause: Tests | Comparison) -> int:
        """Clauses that differ only in their nodes share a table."""
        key = Tests((), clause.options) if isinstance(clause, Tests) else clause
        if key not in self.tables:
            self.tables[key] = self._table_count
            self._table_count += 1 if isinstance(key, Tests) else 2
        return self.tables[key]

    def add_block(self, block: Block, bound: dict[str, int], reserved: dict[str, int]) -> None:
        """Add its nodes to `bound`. Those that are `reserved` have their numbers already."""
        waiting = self._add_ready(list(block.clauses), bound)
        while unbound := [node for node in block.nodes if node not in bound]:
            ways = [(way, clause) for clause in waiting if (way := _way(clause, bound)) is not None]
            if ways:
                op, clause = min(ways, key=lambda pair: _WAYS.index(pair[0]))
                waiting.remove(clause)
                is_forward = clause.nodes[0] in bound
                known, node = clause.nodes if is_forward else reversed(clause.nodes)
                offset = clause.low * (1 if is_forward else -1) if isinstance(clause, Distance) else 0
                step = _Step(op, b=bound[known], x=offset)
            else:
                node, step = max(unbound, key=lambda node: _selectivity(node, waiting)), _Step(Op.EACH_WORD)
            step.others = is_injective(node) * sum(1 << number for name, number in bound.items() if is_injective(name))
            step.binds, step.a = True, reserved[node] if node in reserved else self._new_node()
            bound[node] = self.add(step).a
            waiting = self._add_ready(waiting, bound)
        for choice in block.choices:
            self._add_choice(choice, bound, reserved)
        for one in block.filters:
            self._add_filter(one, bound)

    def _add_ready(self, clauses: list[Clause], bound: dict[str, int]) -> list[Clause]:
        """Test the clauses whose nodes are bound, paths last. Returns the others."""
        ready = [clause for clause in clauses if all(node in bound for node in clause.nodes)]
        for clause in sorted(ready, key=lambda clause: isinstance(clause, Arc) and clause.is_path):
            self.add(self._test(clause, [bound[node] for node in clause.nodes]))
        return [clause for clause in clauses if not all(node in bound for node in clause.nodes)]

    def _test(self, clause: Clause, nodes: list[int]) -> _Step:
        if isinstance(clause, Tests):
            if clause.owner == Owner.SENTENCE:
                return _Step(Op.SENTENCE_TEST, x=self._table(clause))
            return _Step(Op.TEST, a=nodes[0], x=self._table(clause), y=LAYERS[clause.owner])
        a, b = nodes[:2]
        if isinstance(clause, Arc):
            return _Step(Op.ANCESTOR if clause.is_path else Op.HEAD, a=a, b=b)
        if isinstance(clause, Distance):
            return _Step(Op.DISTANCE, False, a, b, clause.is_absolute, clause.is_negated, clause.low, clause.high)
        if isinstance(clause, Stretches):
            return _Step(Op.STRETCHES, False, a, b, nodes[2], nodes[3], clause.placing)
        table, (c, d) = self._table(clause), (LAYERS[feature.owner] for feature in clause.features)
        return _Step(Op.EQUAL if clause.is_equal else Op.UNEQUAL, False, a, b, c, d, table, table + 1)

    def _add_choice(self, choice: Choice, bound: dict[str, int], reserved: dict[str, int]) -> None:
        shared = {node: reserved[node] if node in reserved else self._new_node() for node in choice.shared}
        # Alternatives can share the numbers of their own nodes, but what follows cannot: the search comes back here.
        first_free = most_used = self._node_count
        jumps = []
        for number, block in enumerate(choice.alternatives, 1):
            is_last = number == len(choice.alternatives) and choice.keyword != "optional"
            fork = None if is_last else self.add(_Step(Op.FORK))
            self._node_count = first_free
            self.add_block(block, dict(bound), shared)
            most_used = max(most_used, self._node_count)
            if fork:
                jumps.append(self.add(_Step(Op.JUMP)))
                fork.x = len(self.steps)
        self._node_count = most_used
        plain = choice._replace(keyword="pattern")
        if choice.keyword == "optional":
            self._add_filter(Filter(Block(choices=(plain,)), is_negated=True), bound)
            for node in shared.values():
                self.add(_Step(Op.NO_WORD, a=node))
        for jump in jumps:
            jump.x = len(self.steps)
        if choice.keyword in ("leftmost", "rightmost"):
            # That is: without another word for the node, which lies further out.
            [(name, number)] = shared.items()
            ends = (name, _CHOSEN) if choice.keyword == "leftmost" else (_CHOSEN, name)
            further = Choice((Block(clauses=(Distance(ends, 1, FAR),)),), ())
            self._add_filter(Filter(Block(choices=(plain, further)), is_negated=True), bound | {_CHOSEN: number})
        bound |= shared

    def _add_filter(self, one: Filter, bound: dict[str, int]) -> None:
        first_free, number = self._node_count, len(self.steps)
        start = self.add(_Step(Op.WITHOUT if one.is_negated else Op.WITH))
        self.add_block(one.block, dict(bound), {})
        self.add(_Step(Op.ACCEPT, x=number))
        start.x, self._node_count = len(self.steps), first_free


@lru_cache(maxsize=128)
def compiled(request: str, source: str = "<request>", limits: Limits = Limits()) -> Plan:  # noqa: B008
    """Compile the text of a request, or the name of one that comes with lexparse. `source` names it in errors."""
    name = request if "{" not in request and request in named_requests() else None
    parsed, planner = parse_request(named_requests()[name] if name else request, name or source), _Planner()
    bound: dict[str, int] = {}
    planner.add_block(parsed.block, bound, {})
    planner.add(_Step(Op.MATCH))
    steps = np.array([tuple(vars(step).values()) for step in planner.steps], STEP)
    returned = np.array([bound[node] for node in parsed.nodes.values()], np.int32)
    return Plan(parsed, steps, returned, tuple(planner.tables), limits, name)
