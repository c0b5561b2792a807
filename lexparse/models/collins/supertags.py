"""Supertags: the spines that each tag heads in training, as one trie for each tag.

A node is a tag with the lowest levels of a spine, so supertags that start alike share their chart items.
Symbols name constituents: 0 is none, then come the labels, then the tags' main classes.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.collins._rules import BARS, LEFT, NEEDS, RIGHT, SYMBOL_BITS
from lexparse.models.tagsets.reductions import MAX_TAGS, ROOT_TAG, Tagset
from lexparse.trees.phrases import MAX_SPINE, TOP, Phrases, Spine

MAX_SUPERTAGS = 64  # of one tag: the chart keeps them as bits
MAX_NODES = 0x7FFF  # two of them are packed into an integer
_MOST_LABELS = (1 << SYMBOL_BITS) - MAX_TAGS - 1
_RARE_LABEL = "XP"
_BOTH_SIDES = 1 << LEFT | 1 << RIGHT


def with_frequent_labels(trees: Sequence[Phrases]) -> list[Phrases]:
    """Return the same trees, in which labels share one name if there are too many to number."""
    counts = Counter(label for tree in trees for spine in tree.spines for label in spine)
    if len(counts) < _MOST_LABELS:
        return list(trees)
    kept = {label for label, _ in counts.most_common(_MOST_LABELS - 2)}
    return [
        tree._replace(
            spines=[tuple(label if label in kept else _RARE_LABEL for label in spine) for spine in tree.spines]
        )
        for tree in trees
    ]


def _sides_seen(trees: Sequence[Phrases]) -> dict[Spine, set[tuple[int, ...]]]:
    """Gather for each spine the ways that its levels were filled: a bit for each side with a dependent."""
    seen = defaultdict(set)
    for tree in trees:
        sides = [[0] * len(spine) for spine in tree.spines]
        for word, (head, level) in enumerate(zip(tree.heads, tree.levels, strict=True), 1):
            if head:
                sides[head - 1][level - 1] |= 1 << (word > head)
        for spine, pattern in zip(tree.spines, sides, strict=True):
            seen[spine].add(tuple(pattern))
    return seen


def _limits(seen: dict[Spine, set[tuple[int, ...]]]) -> dict[Spine, int]:
    """Find the sides on which each added level always has a dependent (it NEEDS them) or never has (it BARS them)."""
    always: dict[Spine, int] = defaultdict(lambda: _BOTH_SIDES)
    ever: dict[Spine, int] = defaultdict(int)
    for spine, patterns in seen.items():
        for pattern in patterns:
            for level in range(1, len(spine)):
                always[spine[: level + 1]] &= pattern[level]
                ever[spine[: level + 1]] |= pattern[level]
    return {spine: NEEDS * always[spine] | BARS * (_BOTH_SIDES ^ ever[spine]) for spine in ever}


def estimate_supertags(trees: Sequence[Phrases], tags: np.ndarray, tagset: Tagset) -> Section:
    spines = [spine for tree in trees for spine in tree.spines]
    labels = [TOP, *sorted({label for spine in spines for label in spine} - {TOP})]
    symbols = {label: symbol for symbol, label in enumerate(labels, 1)}
    seen = _sides_seen(trees)
    limits = _limits(seen)

    # Rows of lower node, symbol, rank, filled levels and limits. Any tag can stand alone, at rank 0.
    rows = [[-1, len(labels) + 1 + int(main), 0, 0, 0] for main in tagset.main_classes]
    rows[ROOT_TAG][2] = -1
    rows.append([ROOT_TAG, symbols[TOP], 0, 0, 0])
    nodes: dict[tuple[int, Spine], int] = {}
    supertag_counts = [1] * len(tagset)
    for (tag, spine), _ in Counter(zip(tags.tolist(), spines, strict=True)).most_common():
        if not spine or supertag_counts[tag] == MAX_SUPERTAGS or len(rows) + len(spine) > MAX_NODES:
            continue
        node, filled = tag, 0
        for level in range(1, len(spine) + 1):
            level_limits = limits.get(spine[:level], 0)
            if (tag, spine[:level]) not in nodes:
                nodes[tag, spine[:level]] = len(rows)
                rows.append([node, symbols[spine[level - 1]], -1, 0, level_limits])
            node = nodes[tag, spine[:level]]
            if not level_limits & NEEDS * _BOTH_SIDES and all(pattern[level - 1] for pattern in seen[spine]):
                filled |= 1 << level
        rows[node][2:4] = supertag_counts[tag], filled
        supertag_counts[tag] += 1
    columns = np.array(rows, np.int32).T
    return Section(
        {"labels": labels}, dict(zip(("lowers", "symbols", "ranks", "filled", "limits"), columns, strict=True))
    )


class Supertags:
    """The tries of supertags, checked, as arrays by node."""

    def __init__(self, section: Section, tag_count: int) -> None:
        self.labels = section.strings("labels")
        self.lowers = section.array("lowers", np.int32, (None,))
        shape = self.lowers.shape
        self.symbols = section.array("symbols", np.int32, shape, range(1, 1 << SYMBOL_BITS))
        self.ranks = section.array("ranks", np.int32, shape, range(-1, MAX_SUPERTAGS))
        self.filled = section.array("filled", np.int32, shape, range(2 << MAX_SPINE))
        self.limits = section.array("limits", np.int32, shape, range(BARS << 2))
        require(tag_count < len(self.lowers) <= MAX_NODES, "the supertags have the wrong size")
        require((self.lowers[:tag_count] == -1).all(), "a bare tag has a level below it")
        require(self.symbols[tag_count:].max() <= len(self.labels), "a spine has an unknown label")

        tags = list(range(tag_count))
        self.spines: list[Spine] = [()] * tag_count
        for lower, symbol in zip(self.lowers[tag_count:].tolist(), self.symbols[tag_count:].tolist(), strict=True):
            require(0 <= lower < len(tags) and len(self.spines[lower]) < MAX_SPINE, "a spine is malformed")
            tags.append(tags[lower])
            self.spines.append((*self.spines[lower], self.labels[symbol - 1]))
        self.tags = np.array(tags, np.int32)
        self.levels = np.array([len(spine) for spine in self.spines], np.int32)
