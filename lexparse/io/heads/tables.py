"""Head tables in Penn2Malt's notation: a category, then searches such as `r NN|NNS;l VP;r`.

Each search takes the first child, from the left or the right, that has one of its labels.
One without labels takes the first child that is not punctuation.
"""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from lexparse.errors import LexparseError, error_at
from lexparse.io.heads.labels import PUNCTUATION
from lexparse.io.streams.paths import source_name
from lexparse.io.streams.tables import numbered_lines
from lexparse.util.files import FilePath

BUILT_IN = ("penn2malt", "collins", "chinese")
_SEARCH = re.compile(r"\s*([lr])(?:\s+(\S+))?\s*")
# Searches before the category, or with commas between them, would pass for odd labels.
_MISPLACED = re.compile(r"^\s*[lr];|\w,[lr](?![^\s;,])")

Search = tuple[bool, frozenset[str]]  # from the right?, labels
HeadFinder = Callable[[str, Sequence[str]], int]  # from a phrase's label and its children's to the head's place


def read_head_table(path: FilePath) -> dict[str, list[Search]]:
    """Read a head table's file into the searches for each category."""
    table: dict[str, list[Search]] = {}
    for number, line in numbered_lines(path):
        category, *rest = line.split(None, 1)
        searches = [_SEARCH.fullmatch(text) for text in "".join(rest).strip().removesuffix(";").split(";")]
        if not all(searches) or _MISPLACED.search(line):
            raise error_at(source_name(path), number, "expected a category, then searches such as: r NN|NNS;l VP;r")
        if category in table:
            raise error_at(source_name(path), number, f"{category} has a line already")
        table[category] = [
            (found[1] == "r", frozenset(found[2].split("|") if found[2] else ())) for found in searches if found
        ]
    return table


def _search(searches: Sequence[Search], labels: Sequence[str]) -> int:
    """Return the place of the child that the first successful search finds."""
    places = range(len(labels))
    for from_right, wanted in (*searches, (searches[-1][0], frozenset())):
        order = places[::-1] if from_right else places
        for place in order:
            if labels[place] in wanted if wanted else labels[place] not in PUNCTUATION:
                return place
        if not wanted:
            break
    return order[0]


def head_finder(table: FilePath) -> HeadFinder:
    """Make the function that finds a phrase's head child, from a built-in table's name or a table's file."""
    if table not in BUILT_IN and not Path(table).exists():
        raise LexparseError(f"{table}: no such head table; the built-in ones are {', '.join(BUILT_IN)}")
    searches = read_head_table(Path(__file__).with_name(f"{table}.txt") if table in BUILT_IN else table)

    def find(parent: str, labels: Sequence[str]) -> int:
        head = _search(searches.get(parent, [(True, frozenset())]), labels)
        if table == "collins":
            if parent in ("NP", "NX", "NML") and labels[-1] == "POS":
                return len(labels) - 1
            # A head that follows a conjunction gives way to the conjunct before it.
            if head >= 2 and labels[head - 1] == "CC":
                return next((place for place in range(head - 2, -1, -1) if labels[place] not in PUNCTUATION), head)
        return head

    return find
