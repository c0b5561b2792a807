"""The grammar's tags as sequences of fields, such as a part of speech and then a case."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from lexparse.trees.switches import Switches

OWN, FIRST, COUNT, VALUE = range(4)
_SPELLED = ("detailed", "main-case", "two-letter", "xpos", "positions")  # tagsets with a letter for each field
_MOST_FIELDS = 16  # the last one holds all the rest


def fields_of(name: str, switches: Switches) -> list[str]:
    """Cut a tag into fields; a punctuation mark's class is one. Model files depend on this exact function."""
    tag, *mark = name.split(" ", 1)
    is_spelled = switches.tagset.partition(":")[0] in _SPELLED and "|" not in tag and not tag.startswith("<")
    fields = [*(tag if is_spelled else tag.split("|")), *mark]
    return [*fields[: _MOST_FIELDS - 1], "".join(fields[_MOST_FIELDS - 1 :])]


def field_table(names: Sequence[str], switches: Switches) -> np.ndarray:
    """Return the way to each tag through the trie of their fields, shaped [tag, field, 4].

    Nodes with the same parent have consecutive numbers. A row has the tag's OWN node, the FIRST of those and their
    COUNT, and a number for the field's VALUE, which tags share whatever their other fields are.
    """
    spelled = [fields_of(name, switches) for name in names]
    depth = max(map(len, spelled))
    padded = [(*fields, *[""] * (depth - len(fields))) for fields in spelled]
    table, number = np.zeros((len(names), depth, 4), np.int32), 0
    for field in range(depth):
        nodes: dict[tuple[str, ...], tuple[int, int, int]] = {}
        for _, group in groupby(sorted({tag[: field + 1] for tag in padded}), key=lambda start: start[:-1]):
            siblings = list(group)
            nodes |= {start: (own, number, len(siblings)) for own, start in enumerate(siblings, number)}
            number += len(siblings)
        values = sorted({tag[field] for tag in padded})
        table[:, field] = [(*nodes[tag[: field + 1]], values.index(tag[field])) for tag in padded]
    return table
