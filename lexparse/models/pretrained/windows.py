"""Covers a sentence with windows that the encoder can read at once."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Window(NamedTuple):
    """Words from `start` to `end` are read. Those from `first` to `last` get their states here; ends are exclusive."""

    start: int
    first: int
    last: int
    end: int


def cover(offsets: Sequence[int], room: int) -> Iterator[Window]:
    """Yield windows of at most `room` pieces, so that each word gets its state in one, with context on either side.

    `offsets` are where each word's pieces begin, and their total. No word has over a quarter of `room` pieces, and
    that is about how much context it gets.
    """
    words, margin, first = len(offsets) - 1, room // 4, 0
    while first < words:
        start = bisect_left(offsets, offsets[first] - margin)
        end = bisect_right(offsets, offsets[start] + room) - 1
        last = words if end == words else max(first + 1, bisect_right(offsets, offsets[end] - margin) - 1)
        yield Window(start, first, last, end)
        first = last
