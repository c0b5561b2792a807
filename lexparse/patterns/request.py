"""A request as the parser gives it: blocks of clauses, whose names are all resolved.

A word has one incoming edge, so a test of an edge's label is a test of its dependent, and named edges are gone by now.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import NamedTuple

from lexparse.patterns.expressions import Expression

FAR = 1 << 30  # more than any distance between two words


class Owner(Enum):
    """What a feature belongs to."""

    WORD = "word"
    EDGE = "edge"
    SENTENCE = "sentence"


class Feature(NamedTuple):
    owner: Owner
    name: str


LABEL = Feature(Owner.EDGE, "label")


class Test(NamedTuple):
    """A condition on one feature. Without literals or an expression it asks for any value, or if negated for none.

    With them it needs the feature to be there, even if it is negated.
    """

    feature: Feature
    literals: frozenset[str] = frozenset()
    expressions: tuple[Expression, ...] = ()
    is_negated: bool = False


@dataclass(frozen=True)
class Tests:
    """All the tests of one of the options hold. Their features have one owner; for a sentence `nodes` is empty."""

    nodes: tuple[str, ...]
    options: tuple[tuple[Test, ...], ...]

    @property
    def owner(self) -> Owner:
        return self.options[0][0].feature.owner


@dataclass(frozen=True)
class Arc:
    """The first node is the head of the second, or with `is_path` any of its ancestors."""

    nodes: tuple[str, str]
    is_path: bool = False


@dataclass(frozen=True)
class Distance:
    """The second node's position minus the first's lies from `low` to `high`, or if negated outside."""

    nodes: tuple[str, str]
    low: int
    high: int
    is_absolute: bool = False
    is_negated: bool = False


@dataclass(frozen=True)
class Comparison:
    """Two nodes both have their feature, with the same value or with different ones."""

    nodes: tuple[str, str]
    features: tuple[Feature, Feature]
    is_equal: bool


class Placing(IntEnum):
    """How one stretch of words lies to another."""

    DISJOINT = 0  # they share at most an end
    COVERED = 1
    CROSSING = 2
    STRICTLY_INSIDE = 3


@dataclass(frozen=True)
class Stretches:
    """The stretch between the first two nodes has this placing to that between the last two."""

    nodes: tuple[str, str, str, str]
    placing: Placing


Clause = Tests | Arc | Distance | Comparison | Stretches


class Choice(NamedTuple):
    """A matching goes on through any of the alternatives.

    If the keyword is `optional`, it also passes where none fits. `leftmost` and `rightmost` have one shared node, and
    keep only the outermost word that it can have.
    """

    alternatives: tuple["Block", ...]
    shared: tuple[str, ...]  # the new nodes that all of them have; the others are not seen outside
    keyword: str = "pattern"


class Filter(NamedTuple):
    """A `with` block, which a matching must extend to, or if negated a `without` block, which it must not."""

    block: "Block"
    is_negated: bool


class Block(NamedTuple):
    """New nodes and the clauses that they must meet; then the choices, in order; then the filters."""

    nodes: tuple[str, ...] = ()
    clauses: tuple[Clause, ...] = ()
    choices: tuple[Choice, ...] = ()
    filters: tuple[Filter, ...] = ()

    def tests(self) -> Iterator[Test]:
        """All its tests of features, at any depth."""
        for clause in self.clauses:
            if isinstance(clause, Tests):
                yield from (test for option in clause.options for test in option)
            elif isinstance(clause, Comparison):
                yield from map(Test, clause.features)
        for choice in self.choices:
            yield from (test for block in choice.alternatives for test in block.tests())
        for block, _ in self.filters:
            yield from block.tests()


class Request(NamedTuple):
    block: Block
    nodes: dict[str, str]  # the nodes of a match, by the names that it gives them
    edges: dict[str, tuple[str, str]]  # each named edge's head and dependent


def is_injective(node: str) -> bool:
    """Must this node be another word than the other nodes? `X$` need not."""
    return not node.endswith("$")
