"""Telling a treebank's annotation style from its content."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from lexparse.errors import LexparseError
from lexparse.trees.phrases import TOP
from lexparse.trees.treebank import Tag, Tree

STYLES = ("prague", "ud", "penn", "other")

_PRAGUE_TAG = re.compile(r"[ABCDFIJNPQRSTVXZ]\S[-A-Z]{2}[-1-7X]\S{8}(\S\S)?")
_PRAGUE_LABELS = ("Atr", "Aux", "Sb", "Obj", "Adv", "Pred", "Coord", "ExD", "Pnom", "Apos")
_UD_LABELS = frozenset(
    "acl advcl advmod amod appos aux case cc ccomp compound conj cop det flat mark nmod nsubj "  # noqa: SIM905
    "nummod obj obl punct root xcomp".split()
)


class Style(NamedTuple):
    """How a treebank is annotated, as far as training needs to know."""

    trees: str  # one of STYLES
    prague_tags: bool  # positional XPOS, which UD treebanks can have too
    single_root: bool
    top: str = TOP  # the label above a phrase tree

    @property
    def has_phrases(self) -> bool:
        """Whether the treebank has phrase trees of its own, which cannot be made from its dependencies."""
        return self.trees == "penn"

    def for_dependencies(self) -> "Style":
        """Return this style as a parser sees it that learns no phrases."""
        return Style("other", self.prague_tags, self.single_root) if self.has_phrases else self


def is_prague_tag(tag: Tag) -> bool:
    """Say whether the XPOS is a positional tag of the Prague Dependency Treebank."""
    return _PRAGUE_TAG.fullmatch(tag.xpos) is not None


def detect_style(trees: Sequence[Tree], named: str | None = None) -> Style:
    """Guess a treebank's style from its labels and tags. `named` overrules the guess about the trees' shape."""
    sample = trees[:: max(1, len(trees) // 500)]
    labels = [label for tree in sample for label in tree.labels]
    tops = Counter(tree.places[0] and tree.places[0].top for tree in trees)
    if None in tops and (named == "penn" or (named is None and len(tops) > 1)):
        raise LexparseError("to learn phrase trees, all files must be bracketed; --style other learns dependencies")
    if None not in tops and named in (None, "penn"):
        return Style("penn", False, all(tree.heads.count(0) == 1 for tree in trees), tops.most_common(1)[0][0] or "")
    if named is not None:
        shape = named
    elif 2 * sum(label.startswith(_PRAGUE_LABELS) for label in labels) > len(labels):
        shape = "prague"
    elif 2 * sum(label.partition(":")[0] in _UD_LABELS for label in labels) > len(labels):
        shape = "ud"
    else:
        shape = "other"
    prague_tags = sum(is_prague_tag(tag) for tree in sample for tag in tree.tags) > 0.9 * len(labels)
    single_root = shape == "ud" or (shape == "other" and all(tree.heads.count(0) == 1 for tree in trees))
    return Style(shape, prague_tags, single_root)
