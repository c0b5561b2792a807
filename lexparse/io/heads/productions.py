"""Choosing the head child of one phrase, and the labels of its children's arcs.

A treebank repeats few productions (a category with those of its children), so each is worked out once.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from lexparse.io.heads.labels import PUNCTUATION, Label
from lexparse.io.heads.structural import COMPOUND_VERBS, CONJUNCTIONS, apposition, conjuncts, structural_head
from lexparse.io.heads.tables import head_finder
from lexparse.util.files import FilePath

STRUCTURAL, MARKED = "structural", "marked"
ROOT_LABEL, CONJUNCT_LABEL, CONJUNCTION_LABEL = "ROOT", "COORD", "CC"
APPOSITION_LABEL = "APPO"
_MODIFIER_LABELS = {
    **dict.fromkeys(("NP", "NX", "NML", "NAC", "WHNP", "DP", "CLP"), "NMOD"),
    **dict.fromkeys(("ADJP", "ADVP", "WHADJP", "WHADVP", "QP"), "AMOD"),
    **dict.fromkeys(("PP", "WHPP", "LCP", "DNP", "DVP"), "PMOD"),
    **dict.fromkeys(("VP", "S", "SQ", "SINV", "SBARQ", "IP"), "VMOD"),
    **dict.fromkeys(("SBAR", "CP"), "SUB"),
}


class Production(NamedTuple):
    """The place of a phrase's head child, and a dependency label for each child."""

    head: int  # -1 if marks were asked for and there is not exactly one
    labels: list[str]  # of each child's arc


def _arc_label(parent: str, head: Label, child: Label) -> str:
    if child.functions:
        return "-".join(child.functions)
    if child.category in PUNCTUATION:
        return "P"
    if child.category in CONJUNCTIONS:
        return CONJUNCTION_LABEL
    if parent == "VP" and (head.is_word or head.category in COMPOUND_VERBS) and child.category in ("NP", "VP"):
        return "OBJ" if child.category == "NP" else "VC"
    return _MODIFIER_LABELS.get(parent, "DEP")


class HeadRules:
    """One way to find heads: `structural`, `marked`, a built-in table's name or a table's file.

    Its `analyse` takes a phrase's category and its children's labels, and returns a `Production`.
    """

    def __init__(self, method: FilePath) -> None:
        self._method = method
        self._table = None if method in (STRUCTURAL, MARKED) else head_finder(method)
        self.analyse = lru_cache(maxsize=1 << 16)(self._analyse)

    def _head(self, parent: str, children: Sequence[Label]) -> int:
        if self._table:
            return self._table(parent, [child.category for child in children])
        if self._method == STRUCTURAL:
            return structural_head(parent, children)
        marked = [place for place, child in enumerate(children) if child.is_marked]
        return marked[0] if len(marked) == 1 else -1

    def _analyse(self, parent: str, children: tuple[Label, ...]) -> Production:
        head = self._head(parent, children)
        labels = [_arc_label(parent, children[head], child) for child in children]
        for place in conjuncts(parent, children):
            labels[place] = CONJUNCT_LABEL
        for place in apposition(parent, children):
            labels[place] = APPOSITION_LABEL
        return Production(head, labels)
