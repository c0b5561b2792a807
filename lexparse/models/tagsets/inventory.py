"""The full tags of a treebank: UPOS, XPOS and FEATS together."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.trees.batch import EMPTY, TAG_COLUMNS, Column, Filling, Strings
from lexparse.trees.treebank import Tag

_MOST_REMEMBERED = 20_000  # answers of `agreeing`, since input can have any number of distinct tags


def _agreement(given: Tag, tag: Tag) -> tuple[bool, bool, float]:
    """Whether `tag` has the given XPOS, whether it has the given UPOS, and the share of features that both have."""
    wanted, own = set(given.feats.split("|")) - {EMPTY}, set(tag.feats.split("|"))
    return EMPTY != given.xpos == tag.xpos, EMPTY != given.upos == tag.upos, len(wanted & own) / len(wanted | own)


def estimate_inventory(tags: Sequence[Tag], base: Sequence[Tag] = ()) -> Section:
    """List the distinct tags, the most frequent first. Those of `base` keep their numbers, and the others follow."""
    ranked = dict.fromkeys([*base, *(tag for tag, _ in Counter(tags).most_common())])
    return Section({name: [tag[place] for tag in ranked] for place, name in enumerate(Tag._fields)})


class Inventory:
    """Full tags, numbered by falling frequency. Those that adapting added come last."""

    def __init__(self, section: Section) -> None:
        columns = [section.strings(name) for name in Tag._fields]
        self.tags = [Tag(*values) for values in zip(*columns, strict=True)]
        require(self.tags and all(map(all, columns)), "a tag is empty")
        self._agreeing: dict[Tag, tuple[int, ...]] = {}
        # A column that the treebank leaves empty is not predicted.
        self._columns = {
            column: Strings.pack(values)
            for column, values in zip(TAG_COLUMNS, columns, strict=True)
            if any(value != EMPTY for value in values)
        }

    def __len__(self) -> int:
        return len(self.tags)

    def __contains__(self, tag: Tag) -> bool:
        return tag in self._ids

    @cached_property
    def _ids(self) -> dict[Tag, int]:
        return {tag: index for index, tag in enumerate(self.tags)}

    @cached_property
    def _likeliest(self) -> dict[str, int]:
        rarest_first = list(enumerate(self.tags))[::-1]
        by_upos = {tag.upos: index for index, tag in rarest_first if tag.upos != EMPTY}
        return by_upos | {tag.xpos: index for index, tag in rarest_first if tag.xpos != EMPTY}

    def ids(self, tags: Sequence[Tag]) -> np.ndarray:
        """Return each tag's number; else that of the most frequent tag with its XPOS or UPOS; else -1."""
        exact, likeliest = self._ids, self._likeliest
        found = [exact[tag] if tag in exact else likeliest.get(tag.xpos, likeliest.get(tag.upos, -1)) for tag in tags]
        return np.array(found, np.int32)

    def agreeing(self, given: Tag) -> tuple[int, ...]:
        """Return the tags that agree best with those columns of `given` that are not `_`, if any agree at all."""
        if (found := self._agreeing.get(given)) is None:
            scores = [_agreement(given, tag) for tag in self.tags]
            best = max(scores)
            found = tuple(index for index, score in enumerate(scores) if score == best) if any(best) else ()
            if len(self._agreeing) < _MOST_REMEMBERED:
                self._agreeing[given] = found
        return found

    def nearest(self, wanted: int, among: Sequence[int]) -> int:
        """Return the tag of `among` that is most like the tag `wanted`; of equal ones, the first."""
        if wanted in among:
            return wanted
        return max(among, key=lambda other: _agreement(self.tags[wanted], self.tags[other]))

    def knows(self, name: str) -> bool:
        """Is this the XPOS or the UPOS of any tag?"""
        return name in self._likeliest

    def named(self, name: str) -> Tag:
        """Return the tag that a user means by one string: an XPOS, or a UPOS that is no XPOS too."""
        seen = self.tags[self._likeliest[name]] if name in self._likeliest else None
        if seen and seen.xpos == name:
            return seen
        return Tag(name, EMPTY, EMPTY) if seen or Column.XPOS not in self._columns else Tag(EMPTY, name, EMPTY)

    def fillings(self, ids: np.ndarray, extra: Sequence[Tag] = ()) -> dict[Column, Filling]:
        """Return the tag columns for `ids`, in which `extra` tags are numbered after the inventory's own."""
        if extra:
            values = dict(zip(TAG_COLUMNS, zip(*self.tags, *extra, strict=True), strict=True))
            return {column: Filling(Strings.pack(values[column]), ids) for column in self._columns}
        return {column: Filling(strings, ids) for column, strings in self._columns.items()}
