"""Chunks, marked by category and head word and not by their boundaries (Schmid and Rooth 2001, section 6)."""

import warnings
from collections.abc import Collection, Mapping
from typing import NamedTuple

from lexparse.errors import OptionError
from lexparse.trees.rules import plain_category

_ANY = "*"


class ChunkHead(NamedTuple):
    """A category of chunk that a word may head, with the share of the trees in which it does."""

    category: str
    expectation: float


class ChunkCategories:
    """The categories that count as chunks: names with commas between them, or * for all that are `known`."""

    def __init__(self, names: str, known: Collection[str]) -> None:
        self._names = {name.strip() for name in names.split(",")} - {""}
        if not self._names:
            raise OptionError("name the categories of the chunks, as in NP,VP, or * for all")
        for name in sorted(self._names - {_ANY, *known, *map(plain_category, known)}):
            warnings.warn(f"the grammar has no category {name}", stacklevel=1)

    def chunk_of(self, category: str) -> str | None:
        """Return the name under which a category counts as a chunk, or None. `NP` also takes in `NP[NUM=pl]`."""
        if category in self._names or _ANY in self._names:
            return category
        return plain_category(category) if plain_category(category) in self._names else None


def likeliest_chunks(expectations: Mapping[str, float], cutoff: float) -> list[ChunkHead]:
    """List the chunks whose expectation reaches the cutoff, the likeliest first."""
    kept = [ChunkHead(*entry) for entry in expectations.items() if entry[1] >= cutoff - 1e-9]
    return sorted(kept, key=lambda chunk: (-round(chunk.expectation, 9), chunk.category))
