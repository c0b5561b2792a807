"""Phrase trees as a treebank has them, in arrays."""

from dataclasses import dataclass

import numpy as np

from lexparse.trees.phrases import HEAD_MARK, Node


@dataclass(eq=False)
class Bracketing:
    """The bracketed trees of one chunk of a file, as a flat array of nodes."""

    nodes: np.ndarray  # in preorder, as _brackets.pyx describes
    label_ids: np.ndarray  # [node]
    labels: list[str]  # as they are written
    words: bytes  # with a newline after each
    source: str

    @property
    def tops(self) -> np.ndarray:
        """The index of each tree's top node."""
        return np.flatnonzero(self.nodes["parent"] < 0)

    @property
    def offsets(self) -> np.ndarray:
        """The index of each tree's first word, and then the number of words."""
        return np.append(0, self.nodes["last_word"][self.tops]).astype(np.int32)

    def nested(self, is_head: list[bool]) -> list[Node]:
        """Build each tree as nested nodes. `is_head` says of each node whether it is its parent's head."""
        words = iter(self.words.decode().split("\n"))
        made: list[Node] = []
        tops: list[Node] = []
        for (parent, is_word), label in zip(
            self.nodes[["parent", "is_word"]].tolist(), self.label_ids.tolist(), strict=True
        ):
            made.append(
                Node(
                    self.labels[label].removesuffix(HEAD_MARK), [], next(words) if is_word else None, is_head[len(made)]
                )
            )
            (made[parent].children if parent >= 0 else tops).append(made[-1])
        return tops
