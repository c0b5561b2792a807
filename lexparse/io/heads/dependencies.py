"""From a treebank's phrase trees to labelled dependencies and spines."""

from collections import Counter
from functools import cache

import numpy as np

from lexparse.errors import error_at
from lexparse.io.heads.labels import TOP_LABELS, split_label
from lexparse.io.heads.productions import CONJUNCT_LABEL, CONJUNCTION_LABEL, MARKED, ROOT_LABEL, HeadRules
from lexparse.trees._spelling import intern
from lexparse.trees.batch import offsets_of, ranges
from lexparse.trees.bracketing import Bracketing
from lexparse.trees.phrases import HEAD_MARK, MAX_SPINE, SPLICED, Node, Place, Spine

_CHINESE_TAGS = {"PU", "VV", "NR", "AD", "IP"}


@cache
def _built_in(name: str) -> HeadRules:
    return HeadRules(name)


def usual_rules(trees: Bracketing) -> HeadRules:
    """Choose head rules when the user named none: the trees' own head marks, or else a table for their language."""
    marked = np.array([label.endswith(HEAD_MARK) for label in trees.labels], bool)[trees.label_ids]
    # Each phrase has a marked child then, though a top need not.
    if marked.any() and marked.sum() >= np.count_nonzero((trees.nodes["parent"] >= 0) & (trees.nodes["is_word"] == 0)):
        return _built_in(MARKED)
    return _built_in("chinese" if _CHINESE_TAGS.intersection(trees.labels) else "collins")


class Dependencies:
    """The dependencies of a chunk of phrase trees, as arrays over all its words.

    `heads` has indices among those words, with -1 for the root, and `labels` has indices into `label_names`.
    """

    def __init__(self, trees: Bracketing, rules: HeadRules | None) -> None:
        self._trees, nodes = trees, trees.nodes
        self.label_names = [ROOT_LABEL, CONJUNCT_LABEL, CONJUNCTION_LABEL]
        self._head_children, arc_labels = self._analyse(rules or usual_rules(trees))
        lowest = self._head_children
        while not np.array_equal(lower := lowest[lowest], lowest):
            lowest = lower
        self._head_words = np.where(nodes["is_word"][lowest], nodes["first_word"][lowest], -1)
        parents = nodes["parent"]
        governors = np.where(parents >= 0, self._head_words[parents], -1)
        highest = np.flatnonzero(governors != self._head_words)
        self._highest = highest[np.argsort(self._head_words[highest])]  # [word] -> the largest phrase that it heads
        self.heads = governors[self._highest]
        self.labels = np.where(self.heads >= 0, arc_labels[self._highest], 0).astype(np.int32)

    def _analyse(self, rules: HeadRules) -> tuple[np.ndarray, np.ndarray]:
        """Find each node's head child (itself if it has none), and the label of the arc to each node."""
        trees, nodes = self._trees, self._trees.nodes
        symbols = (2 * trees.label_ids + nodes["is_word"]).astype(np.int32)
        labels = [split_label(text, is_word) for text in trees.labels for is_word in (False, True)]
        phrases = np.flatnonzero(nodes["is_word"] == 0)
        children = np.argsort(nodes["parent"], kind="stable")[len(trees.tops) :]
        sizes = np.bincount(nodes["parent"][children], minlength=len(nodes))[phrases]
        firsts = offsets_of(sizes)[:-1]
        written = np.insert(symbols[children], firsts, symbols[phrases])
        bounds = offsets_of(sizes + 1) * written.itemsize
        ids, spans = intern(written.tobytes(), np.stack([bounds[:-1], bounds[1:]], axis=1))

        flat, numbers = written.tolist(), {name: number for number, name in enumerate(self.label_names)}
        productions = [
            rules.analyse(labels[flat[start]].category, tuple([labels[symbol] for symbol in flat[start + 1 : end]]))
            for start, end in (spans // written.itemsize).tolist()
        ]
        places = np.array([production.head for production in productions], np.int32)[ids]
        for phrase in phrases[(places < 0) & (nodes["parent"][phrases] >= 0)][:1]:
            raise error_at(
                trees.source, nodes["line"][phrase], f"the phrase needs one child whose label ends in {HEAD_MARK}"
            )
        head_children, arc_labels = np.arange(len(nodes)), np.zeros(len(nodes), np.int32)
        head_children[phrases] = np.where(places < 0, phrases, children[firsts + places])
        names = [numbers.setdefault(name, len(numbers)) for production in productions for name in production.labels]
        starts = offsets_of([len(production.labels) for production in productions])
        arc_labels[children] = np.array(names, np.int32)[ranges(starts[ids], sizes)]
        self.label_names = list(numbers)
        return head_children, arc_labels

    def make_coordination_transparent(self) -> None:
        """Give each conjunct the head and label of its coordination. The conjunction keeps that head too."""
        conjuncts = np.flatnonzero(self.labels == self.label_names.index(CONJUNCT_LABEL))
        coordinators = self.heads[conjuncts]
        for word in conjuncts[np.argsort(self._highest[conjuncts])].tolist():
            above = self.heads[word]
            self.heads[word], self.labels[word] = self.heads[above], self.labels[above]
        tags = self._trees.label_ids[self._trees.nodes["is_word"] > 0][coordinators]
        is_conjunction = np.array([label == "CC" for label in self._trees.labels], bool)[tags]
        self.labels[coordinators[is_conjunction]] = self.label_names.index(CONJUNCTION_LABEL)

    def positions(self) -> np.ndarray:
        """Return the heads as CoNLL numbers them: from 1 in each sentence, with 0 for the root."""
        offsets = self._trees.offsets
        return np.where(self.heads >= 0, self.heads + 1 - np.repeat(offsets[:-1], np.diff(offsets)), 0).astype(np.int32)

    def nested(self) -> list[Node]:
        """Build each tree as nested nodes, with the head children marked."""
        parents = self._trees.nodes["parent"]
        return self._trees.nested(((parents >= 0) & (self._head_children[parents] == np.arange(len(parents)))).tolist())

    def places(self) -> list[Place]:
        """Find each word's spine and level. A top bracket is left out, or is SPLICED if it has several children."""
        trees = self._trees
        categories = [split_label(text, False).category for text in trees.labels]
        parents, words = trees.nodes["parent"].tolist(), self._head_words.tolist()
        sizes = np.bincount(trees.nodes["parent"] + 1, minlength=len(parents) + 1)[1:].tolist()
        spines: list[Spine] = [()] * len(self.heads)
        heights = [1] * (len(parents) + 1)
        for node, label in reversed(list(enumerate(trees.label_ids.tolist()))):
            is_top = parents[node] < 0 and categories[label] in TOP_LABELS
            if sizes[node] > is_top and words[node] >= 0:
                # One level is kept free for a base NP's.
                spines[words[node]] = (*spines[words[node]][: MAX_SPINE - 2], SPLICED if is_top else categories[label])
                heights[node] = len(spines[words[node]])
        tops = Counter(categories[label] for label in trees.label_ids[trees.tops].tolist())
        top = max(TOP_LABELS, key=tops.__getitem__)
        return [
            Place(spine, heights[parents[node]], top)
            for spine, node in zip(spines, self._highest.tolist(), strict=True)
        ]
