"""What a sentence's CoNLL-U says beyond its columns: how its words are spaced, and how sure their labels are."""

import re
from collections.abc import Collection
from typing import NamedTuple

_WORD_OR_RANGE = re.compile(r"^(\d+)(?:-(\d+))?\t([^\t\n]*)\t.*\t([^\t\n]*)$", re.MULTILINE)


class Line(NamedTuple):
    """A word, or a multiword token, which comes before its words."""

    first: int  # the ids of its words
    last: int
    form: str
    has_space_after: bool


def lines_of(conllu: str) -> list[Line]:
    return [
        Line(int(first), int(last or first), form, "SpaceAfter=No" not in misc.split("|"))
        for first, last, form, misc in _WORD_OR_RANGE.findall(conllu)
    ]


def text_of(lines: list[Line], words: Collection[int]) -> str:
    """The text of the words with these ids. Multiword tokens that lie within them stay whole, and a gap is a space."""
    parts, last_written, is_joined = [], 0, False
    for first, last, form, has_space_after in lines:
        if first > last_written and first in words and all(word in words for word in range(first + 1, last + 1)):
            parts.append(form if is_joined and first == last_written + 1 else " " + form)
            last_written, is_joined = last, not has_space_after
    return "".join(parts)[1:]


def probability_in(misc: str, name: str) -> float | None:
    """The attribute of that name in a MISC column, if it is a probability."""
    found = re.search(rf"(?:^|\|){name}=(0(?:\.[0-9]+)?|1(?:\.0+)?)(?:$|\|)", misc)
    return float(found[1]) if found else None
