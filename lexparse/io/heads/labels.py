"""The labels of Penn and Chinese Treebank brackets, such as NP-SBJ-1."""

import re
from functools import lru_cache
from typing import NamedTuple

from lexparse.trees.phrases import HEAD_MARK

TOP_LABELS = ("", "ROOT", "TOP")
PUNCTUATION = frozenset({",", ".", ":", "``", "''", "-LRB-", "-RRB-", "PU"})


class Label(NamedTuple):
    """A bracket's label in its parts: `NP-SBJ-1` has the category `NP` and the function `SBJ`."""

    category: str
    functions: tuple[str, ...]
    is_word: bool
    is_marked: bool  # as the head


@lru_cache(maxsize=1 << 14)
def split_label(text: str, is_word: bool) -> Label:
    """Split a label into its parts. A word's tag is kept whole, since tags such as -LRB- have dashes of their own."""
    plain = text.removesuffix(HEAD_MARK)
    category, *rest = [plain] if is_word or plain.startswith("-") else re.split("[-=]", plain)
    return Label(category, tuple(part for part in rest if part and not part.isdigit()), is_word, plain != text)
