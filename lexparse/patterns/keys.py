"""Grew's keys, which group matches: by a feature, an edge's label, a distance, or the order of nodes."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lexparse.patterns._matcher import HEADS, LABELS
from lexparse.patterns.clauses import Scope, read_pair
from lexparse.patterns.features import read_feature
from lexparse.patterns.matching import Found, shares_of
from lexparse.patterns.plan import LAYERS, Plan
from lexparse.patterns.request import LABEL, Feature, Owner
from lexparse.patterns.scanner import Name, Scanner
from lexparse.patterns.trees import Trees, Values
from lexparse.trees.batch import ranges

UNDEFINED, NO_EDGE = "__undefined__", "__none__"


class _Cases:
    """Matches, each split into the cases in which the rows that keys read are the same. One tree makes one case."""

    def __init__(self, trees: Trees, found: Found, layers: Sequence[tuple[int, int]]) -> None:
        """Set up a key. `layers` lists the kinds of layer that it reads, each with the node that it is read for."""
        self.trees, self.matches, self.masks = trees, np.arange(found.count), found.masks
        first_words = trees.batch.offsets[found.sentences, None]
        words = np.where(found.positions > 0, first_words + found.positions - 1, trees.batch.word_count)
        self.rows: dict[tuple[int, int], np.ndarray] = {}
        for kind, node in dict.fromkeys(layers):
            self.rows[kind, node] = self._split(kind, words[self.matches, node])
        self.sentences, self.positions = found.sentences[self.matches], found.positions[self.matches]

    def _split(self, kind: int, words: np.ndarray) -> np.ndarray:
        """Split each case by the rows of its word. Returns the row of each new case."""
        layer = self.trees.layers[kind]
        if layer is None:
            return words
        counts = layer.starts[words + 1] - layer.starts[words]
        cases, rows = np.repeat(np.arange(len(words)), counts), ranges(layer.starts[words], counts)
        masks = self.masks[cases] & layer.masks[rows]
        occurs = masks.any(axis=1)
        self.matches, self.masks = self.matches[cases[occurs]], masks[occurs]
        self.rows = {read: earlier[cases[occurs]] for read, earlier in self.rows.items()}
        return rows[occurs]

    def values(self, feature: Feature, node: int) -> Values:
        ids, strings = self.trees.values(feature)
        if feature.owner == Owner.SENTENCE:
            return Values(ids[self.sentences], strings)
        own = ids[self.rows[LAYERS[feature.owner], node]]
        return Values(np.where(self.positions[:, node] < 0, len(strings), own), [*strings, None])

    def edge(self, head: int, dependent: int, prefix: str = "") -> Values:
        """The label of the edge between two nodes, where there is one."""
        ids, labels = self.values(LABEL, dependent)
        heads = self.trees.heads.take(self.rows[HEADS, dependent], mode="clip")  # the anchor has no label anyway
        return Values(
            np.where(heads == self.positions[:, head], ids, len(labels)),
            [*(label and prefix + label for label in labels), None],
        )

    def described(self, numbers: np.ndarray, nodes: list[int], describe: Callable[[list[int]], str]) -> Values:
        """A string for each distinct row of `numbers`, and none where one of the nodes has no word."""
        distinct, ids = np.unique(numbers, axis=0, return_inverse=True)
        has_words = (self.positions[:, nodes] >= 0).all(axis=1)
        return Values(np.where(has_words, ids.ravel(), len(distinct)), [*map(describe, distinct.tolist()), None])


class Key(NamedTuple):
    """A parsed key. A case has the first value that any of the `readers` gives it, or else the `default`."""

    layers: list[tuple[int, int]]  # as `_Cases` takes them
    readers: list[Callable[[_Cases], Values]]
    default: str = UNDEFINED
    features: Sequence[Feature] = ()  # those that it names


def _feature_key(features: list[Feature], node: int) -> Key:
    layers = [(LAYERS[feature.owner], node) for feature in features if feature.owner in LAYERS]
    readers = [lambda cases, feature=feature: cases.values(feature, node) for feature in features]
    return Key(layers, readers, features=features)  # type: ignore[arg-type]


def _distance_key(first: int, second: int, is_absolute: bool) -> Key:
    def read(cases: _Cases) -> Values:
        distances = cases.positions[:, [second]] - cases.positions[:, [first]]
        return cases.described(
            np.abs(distances) if is_absolute else distances, [first, second], lambda row: str(row[0])
        )

    return Key([], [read])


def _order_key(nodes: list[int], names: Sequence[str]) -> Key:
    def read(cases: _Cases) -> Values:
        orders = np.argsort(cases.positions[:, nodes], axis=1, kind="stable")
        return cases.described(orders, nodes, lambda order: " << ".join(names[nodes[place]] for place in order))

    return Key([], [read])


def _edge_key(first: int, second: int, is_either_way: bool) -> Key:
    layers = [(kind, node) for node in (second, first)[: 1 + is_either_way] for kind in (HEADS, LABELS)]
    readers: list[Callable[[_Cases], Values]] = [
        lambda cases: cases.edge(first, second),
        lambda cases: cases.edge(second, first, "-"),
    ]
    return Key(layers, readers[: 1 + is_either_way], NO_EDGE)


class _KeyParser:
    def __init__(self, text: str, plan: Plan) -> None:
        self.scanner, self._names = Scanner(text, "<key>"), plan.names
        self._numbers = {name: number for number, names in enumerate(plan.request.nodes.items()) for name in names}
        self._scope = Scope(self.scanner, list(plan.names), plan.request.edges)

    def _node(self, name: Name) -> int:
        if name.text not in self._numbers:
            nodes = ", ".join(self._names) or "none"
            raise self.scanner.error(f"{name.text} is not a node of the request; its nodes are {nodes}", name.at)
        return self._numbers[name.text]

    def read(self) -> Key:
        scanner = self.scanner
        if scanner.sees(r"\{|whether\b"):
            raise scanner.unsupported("a sub-request as a key; count once with it in `with`, and once in `without`")
        if scanner.take(r"meta\."):
            return _feature_key([read_feature(scanner, Owner.SENTENCE)], 0)
        if found := scanner.take(r"(length|delta)\s*\("):
            first, second = map(self._node, read_pair(scanner))
            return _distance_key(first, second, is_absolute=found[1] == "length")
        name = scanner.name("a key such as X.lemma")
        if arrow := scanner.take("<->|->"):
            return _edge_key(self._node(name), self._node(scanner.name()), is_either_way=arrow[0] == "<->")
        if scanner.sees("#"):
            nodes = [self._node(name)]
            while scanner.take("#"):
                nodes.append(self._node(scanner.name()))
            return _order_key(nodes, self._names)
        scanner.need(r"\.", "'.' and a feature, '#' or '->'")
        return self._read_features(name)

    def _read_features(self, name: Name) -> Key:
        """Read what follows `X.` or `e.`."""
        scanner, owner = self.scanner, Owner.WORD
        if scanner.sees(r"\w+\[\s*(?:gap|min|max)\b"):
            raise scanner.unsupported("intervals of a numeric feature")
        if name.text in self._scope.edges or scanner.sees(r"label\b"):
            head, node = (self._node(Name(end, name.at)) for end in self._scope.edge(name))
            if found := scanner.take(r"(length|delta)\b"):
                return _distance_key(head, node, is_absolute=found[1] == "length")
            owner = Owner.EDGE
        else:
            node = self._node(name)
        features = [read_feature(scanner, owner)]
        while scanner.take("/"):
            features.append(read_feature(scanner, owner))
        return _feature_key(features, node)


def parse_key(text: str, plan: Plan) -> Key:
    parser = _KeyParser(text, plan)
    key = parser.read()
    if not parser.scanner.is_at_end:
        raise parser.scanner.unexpected("the end of the key")
    return key


def _strings(key: Key, cases: _Cases) -> list[str]:
    result: list[str | None] = [None] * len(cases.matches)
    for read in key.readers:
        ids, strings = read(cases)
        result = [earlier or strings[number] for earlier, number in zip(result, ids.tolist(), strict=True)]
    return [string or key.default for string in result]


def cluster(keys: Sequence[Key], trees: Trees, found: Found, is_expected: bool = False) -> Counter[tuple[str, ...]]:
    """Count matches by the values of the keys.

    Over samples, a match counts under its likeliest values; or if `is_expected`, under all, each with its probability.
    """
    cases = _Cases(trees, found, [layer for key in keys for layer in key.layers])
    groups = list(zip(*(_strings(key, cases) for key in keys), strict=True))
    if not is_expected and len(groups) == found.count:
        return Counter(groups)
    shares: Counter[tuple[int, tuple[str, ...]]] = Counter()
    for match, group, share in zip(cases.matches.tolist(), groups, shares_of(cases.masks).tolist(), strict=True):
        shares[match, group] += share
    if not is_expected:
        return Counter(dict(sorted(shares, key=shares.__getitem__)).values())  # a match's last entry stays
    totals: Counter[tuple[str, ...]] = Counter()
    for (_, group), share in shares.items():
        totals[group] += share
    return totals
