"""The full tags of a treebank: UPOS, XPOS and FEATS together."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.trees.batch import EMPTY, TAG_COLUMNS, Column, Filling, Strings
from lexparse.trees.treebank import Tag


def estimate_inventory(tags: Sequence[Tag]) -> Section:
    ranked = [tag for tag, _ in Counter(tags).most_common()]
    return Section({name: [tag[place] for tag in ranked] for place, name in enumerate(Tag._fields)})


class Inventory:
    """Full tags, numbered by falling frequency."""

    def __init__(self, section: Section) -> None:
        columns = [section.strings(name) for name in Tag._fields]
        self.tags = [Tag(*values) for values in zip(*columns, strict=True)]
        require(self.tags and all(map(all, columns)), "a tag is empty")
        # A column that the treebank leaves empty is not predicted.
        self._columns = {
            column: Strings.pack(values)
            for column, values in zip(TAG_COLUMNS, columns, strict=True)
            if any(value != EMPTY for value in values)
        }

    def __len__(self) -> int:
        return len(self.tags)

    @cached_property
    def _ids(self) -> dict[Tag, int]:
        return {tag: index for index, tag in enumerate(self.tags)}

    @cached_property
    def _likeliest(self) -> dict[str, int]:
        rarest_first = list(enumerate(self.tags))[::-1]
        by_upos = {tag.upos: index for index, tag in rarest_first if tag.upos != EMPTY}
        return by_upos | {tag.xpos: index for index, tag in rarest_first if tag.xpos != EMPTY}

    def ids(self, tags: Sequence[Tag]) -> np.ndarray:
        """Each tag's number; else that of the most frequent tag with its XPOS or UPOS; else -1."""
        exact, likeliest = self._ids, self._likeliest
        found = [exact[tag] if tag in exact else likeliest.get(tag.xpos, likeliest.get(tag.upos, -1)) for tag in tags]
        return np.array(found, np.int32)

    def knows(self, name: str) -> bool:
        return name in self._likeliest

    def named(self, name: str) -> Tag:
        """The tag that a user means by one string: an XPOS, or a UPOS that is no XPOS too."""
        seen = self.tags[self._likeliest[name]] if name in self._likeliest else None
        if seen and seen.xpos == name:
            return seen
        return Tag(name, EMPTY, EMPTY) if seen or Column.XPOS not in self._columns else Tag(EMPTY, name, EMPTY)

    def fillings(self, ids: np.ndarray, extra: Sequence[Tag] = ()) -> dict[Column, Filling]:
        """The tag columns for `ids`, in which `extra` tags are numbered after the inventory's own."""
        if extra:
            values = dict(zip(TAG_COLUMNS, zip(*self.tags, *extra, strict=True), strict=True))
            return {column: Filling(Strings.pack(values[column]), ids) for column in self._columns}
        return {column: Filling(strings, ids) for column, strings in self._columns.items()}
