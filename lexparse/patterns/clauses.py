"""Parsing one clause of a request.

Clauses come in any order, and `a << b` may be about nodes or edges. So reading a clause only notes what it declares,
and leaves a function that makes the clause once all the names of its block are known.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from lexparse.patterns.features import (
    RELATION,
    read_feature,
    read_label_tests,
    read_node_options,
    read_test,
    read_values,
)
from lexparse.patterns.request import (
    FAR,
    Arc,
    Block,
    Clause,
    Comparison,
    Distance,
    Feature,
    Filter,
    Owner,
    Placing,
    Stretches,
    Test,
    Tests,
    is_injective,
)
from lexparse.patterns.scanner import Name, Scanner

_ANY_WORD = "*$"
_ORDERS = {"<": (1, 1), "<<": (1, FAR), ">": (-1, -1), ">>": (-FAR, -1), "=": (0, 0)}
_PLACINGS = {"<>": Placing.DISJOINT, "<<": Placing.COVERED, "><": Placing.CROSSING}
_NUMERIC_RELATION = r"<=|>=|<>|=|<|>"
_EDGE_PARTS = r"(?:label|1|2|deep|enhanced)\b"

# Any two arcs that cross, the anchor's among them.
_ENDS = ("*1$", "*2$", "*3$", "*4$")
_CROSSING = Block(_ENDS, (Arc(_ENDS[:2]), Arc(_ENDS[2:]), Stretches(_ENDS, Placing.CROSSING)))
# For each property of a graph, a block, and whether the property is that the block cannot be matched.
_PROPERTIES = {
    "projective": (_CROSSING, True),
    "cyclic": (Block(), True),
    "tree": (Block(), False),
    "forest": (Block(), False),
}


@dataclass
class Scope:
    """The names that a block can use."""

    scanner: Scanner
    nodes: list[str] = field(default_factory=list)
    edges: dict[str, tuple[str, str]] = field(default_factory=dict)
    optional: set[str] = field(default_factory=set)  # those of the nodes that may have no word

    def copy(self) -> "Scope":
        return Scope(self.scanner, list(self.nodes), dict(self.edges), set(self.optional))

    def node(self, name: Name) -> str:
        """Check that the name is that of a node."""
        if name.text in self.edges:
            raise self.scanner.error(f"{name.text} is an edge, and a node is needed here", name.at)
        if name.text in self.optional:
            raise self.scanner.error(f"{name.text} is optional, so only its own block can test it", name.at)
        if name.text not in self.nodes:
            raise self.scanner.error(f"{name.text} is not declared; declare it, as in {name.text} []", name.at)
        return name.text

    def edge(self, name: Name) -> tuple[str, str]:
        if name.text not in self.edges:
            raise self.scanner.error(f"{name.text} is not an edge; name one, as in {name.text}: X -> Y", name.at)
        return self.edges[name.text]

    def bearer(self, name: Name, feature: Feature) -> str:
        """The node whose feature is meant by `name.feature`: for an edge, its dependent."""
        return self.edge(name)[1] if feature.owner == Owner.EDGE else self.node(name)


@dataclass
class Clauses:
    """The clauses of a block as they were read."""

    scanner: Scanner
    declared: list[Name] = field(default_factory=list)
    edges: list[tuple[Name, tuple[str, str]]] = field(default_factory=list)
    makers: list[Callable[[Scope], Clause | Filter]] = field(default_factory=list)

    def _add(self, *clauses: Clause | Filter) -> None:
        self.makers += [lambda _, clause=clause: clause for clause in clauses]  # type: ignore[misc]

    def read_global(self) -> None:
        """Read a clause of a `global` block."""
        scanner = self.scanner
        if found := scanner.take(r"is_(not_)?(\w+)\b(?!\s*(?:=|<>))"):
            if found[2] not in _PROPERTIES:
                known = ", ".join(f"is_{name}" for name in _PROPERTIES)
                raise scanner.unsupported(f"{found[0]}; it has {known}, each also with is_not_", found.start())
            block, is_negated = _PROPERTIES[found[2]]
            self._add(Filter(block, is_negated != bool(found[1])))
        else:
            scanner.take(r"meta\.")
            self._add(Tests((), ((read_test(scanner, Owner.SENTENCE),),)))

    def read(self) -> None:
        """Read a clause of any other block."""
        scanner = self.scanner
        if scanner.sees(r"meta\."):
            return self.read_global()
        if found := scanner.take(r"(length|delta)\s*\("):
            return self._read_distance(is_absolute=found[1] == "length")
        if scanner.take(r"\*"):
            return self._read_edge(None, None)
        if scanner.take("!"):
            name = scanner.name()
            scanner.need(r"\.", "'.' and a feature")
            return self._add_test(name, Test(self._read_feature(), is_negated=True))
        name = scanner.name("a clause, or '}'")
        if scanner.take(":"):
            self._read_edge(name, scanner.name())
        elif scanner.sees(r"\["):
            options = read_node_options(scanner)
            self.declared.append(name)
            if all(options):
                self._add(Tests((name.text,), options))
        elif scanner.take("->>"):
            self.declared += [name, other := scanner.name()]
            self._add(Arc((name.text, other.text), is_path=True))
        elif scanner.sees("-"):
            self._read_edge(None, name)
        elif scanner.take(r"\."):
            self._read_feature_clause(name)
        elif scanner.sees(r"\("):
            raise scanner.unsupported(f"the function {name.text}; it has length and delta", name.at)
        else:
            self._read_order(name)

    def _read_edge(self, name: Name | None, head: Name | None) -> None:
        """Read from the arrow on. A head of None is `*`."""
        scanner = self.scanner
        if scanner.sees("->>"):
            raise scanner.unsupported("a path with a name, or from *")
        labels = read_label_tests(scanner) if scanner.need(r"->|-\[", "'->' or '-['")[0] == "-[" else ()
        dependent = None if head and not name and scanner.take(r"\*") else scanner.name()
        ends = head.text if head else _ANY_WORD, dependent.text if dependent else _ANY_WORD
        clauses: list[Clause] = [Arc(ends), *([Tests(ends[1:], (labels,))] if labels else [])]
        self.declared += [end for end in (head, dependent) if end]
        if _ANY_WORD in ends:
            self._add(Filter(Block((_ANY_WORD,), tuple(clauses)), is_negated=False))
        else:
            self._add(*clauses)
            self.edges += [(name, ends)] if name else []

    def _read_order(self, first: Name) -> None:
        relation = self.scanner.need(r"<<|>>|><|<>|<|>|=", "'[', an arrow, '.' or an order such as '<<'")[0]
        second = self.scanner.name()
        if relation == "=" and is_injective(first.text) and is_injective(second.text):
            raise self.scanner.error(
                f"two nodes are different words unless one has a $, as in {second.text}$", first.at
            )
        if relation in ("<", ">", "="):
            self.declared += [first, second]

        def make(scope: Scope) -> Clause:
            if relation not in _ORDERS or (relation == "<<" and first.text in scope.edges):
                return Stretches((*scope.edge(first), *scope.edge(second)), _PLACINGS[relation])
            if relation == "<<" and second.text in scope.edges:
                return Stretches((scope.node(first), first.text, *scope.edge(second)), Placing.STRICTLY_INSIDE)
            return Distance((scope.node(first), scope.node(second)), *_ORDERS[relation])

        self.makers.append(make)

    def _read_bounds(self, is_absolute: bool) -> Callable[[tuple[str, str]], Distance]:
        """Read a comparison with a number."""
        relation = self.scanner.need(_NUMERIC_RELATION, "a comparison such as '=' or '>'")[0]
        number = int(self.scanner.need(r"-?[0-9]{1,8}\b", "a whole number")[0])
        return lambda nodes: _distance(nodes, relation, number, is_absolute)

    def _read_distance(self, is_absolute: bool) -> None:
        first, second = read_pair(self.scanner)
        bounded = self._read_bounds(is_absolute)
        self.makers.append(lambda scope: bounded((scope.node(first), scope.node(second))))

    def _read_feature(self) -> Feature:
        return read_feature(self.scanner, Owner.EDGE if self.scanner.sees(_EDGE_PARTS) else Owner.WORD)

    def _add_test(self, name: Name, test: Test) -> None:
        self.makers.append(lambda scope: Tests((scope.bearer(name, test.feature),), ((test,),)))

    def _read_feature_clause(self, name: Name) -> None:
        """Read what follows `X.`."""
        scanner = self.scanner
        if found := scanner.take(r"(length|delta)\b"):
            bounded = self._read_bounds(is_absolute=found[1] == "length")
            return self.makers.append(lambda scope: bounded(scope.edge(name)))
        if scanner.take(r"__id__\b"):
            order, other = scanner.need(_NUMERIC_RELATION, "a comparison such as '<'")[0], scanner.name()
            scanner.need(r"\.__id__\b", "'.__id__'")
            return self.makers.append(lambda scope: _distance((scope.node(other), scope.node(name)), order, 0, False))
        feature = self._read_feature()
        if scanner.sees(r"<(?!>)|>"):
            raise scanner.unsupported("comparing features as numbers")
        is_equal = scanner.need(RELATION, "'=' or '<>'")[0] == "="
        if not scanner.sees(r"[^\W\d]\w*\$?\.\w"):
            return self._add_test(name, read_values(scanner, feature, is_negated=not is_equal))
        other = scanner.name()
        scanner.need(r"\.", "'.'")
        other_feature = self._read_feature()
        self.makers.append(
            lambda scope: Comparison(
                (scope.bearer(name, feature), scope.bearer(other, other_feature)), (feature, other_feature), is_equal
            )
        )


def read_pair(scanner: Scanner) -> tuple[Name, Name]:
    """Read `X, Y)`."""
    first = scanner.name()
    scanner.need(",", "','")
    second = scanner.name()
    scanner.need(r"\)", "')'")
    return first, second


def _distance(nodes: tuple[str, str], relation: str, number: int, is_absolute: bool) -> Distance:
    low = {"<": -FAR, "<=": -FAR, ">": number + 1}.get(relation, number)
    high = {">": FAR, ">=": FAR, "<": number - 1}.get(relation, number)
    return Distance(nodes, low, high, is_absolute, is_negated=relation == "<>")
