"""What a picture shows, whatever it is drawn with."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from lexparse.io.formats.conll import head_probabilities_of
from lexparse.trees.batch import EMPTY, Batch
from lexparse.trees.governor import Governor
from lexparse.trees.phrases import Node
from lexparse.trees.treebank import trees_of

SURE, LIKELY = 0.9, 0.6  # the least probability of such an arc
# What XML forbids, and what would command a terminal or turn the line around.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]")


class Arcs(NamedTuple):
    """A dependency tree: entry i of each list is about word i + 1."""

    words: list[str]
    tags: list[str]
    heads: list[int]
    labels: list[str]
    probabilities: Sequence[float | None]
    alternatives: Sequence[Sequence[Governor]] = ()

    def levels(self) -> list[int]:
        """Give each word's arc a height: above the shorter arcs that it overlaps, and the root's above all."""
        heights, levels = [0] * len(self.heads), [0] * len(self.heads)
        spans = [(min(word, head - 1), max(word, head - 1), word) for word, head in enumerate(self.heads) if head]
        for left, right, word in sorted(spans, key=lambda span: span[1] - span[0]):
            levels[word] = max(heights[left:right]) + 1
            heights[left:right] = [levels[word]] * (right - left)
        top = max(heights) + 1
        return [level or top for level in levels]


Scene = Arcs | Node


def shown(text: str) -> str:
    """Replace control characters by their escapes, so that a word cannot break the picture or steer a terminal."""
    return _UNSHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def dependency_scenes(batch: Batch) -> list[Arcs]:
    """Make a scene of each tree in a batch, with the probabilities that its MISC column has."""
    probabilities = [None if math.isnan(value) else value for value in head_probabilities_of(batch).tolist()]
    scenes = []
    for tree, (start, end) in zip(trees_of(batch), pairwise(batch.offsets.tolist()), strict=True):
        tags = [tag.xpos if tag.upos == EMPTY else tag.upos for tag in tree.tags]
        scenes.append(Arcs(tree.forms, tags, tree.heads, tree.labels, probabilities[start:end]))
    return scenes


def children_of(node: Node) -> list[Node]:
    """List the nodes drawn below a node. Below a tag is its word, as a node without a label."""
    return [Node("", form=node.form)] if node.label and node.form is not None else node.children


def words_of(scene: Scene) -> list[str]:
    return scene.words if isinstance(scene, Arcs) else [node.form for node in scene.walk() if node.form is not None]
