"""How far a run is through its input, and how long the rest will take."""

import os
import stat
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from lexparse.io.streams.paths import Paths, Source, files_in, with_reading
from lexparse.util.files import STANDARD_STREAM
from lexparse.util.progress import progress_bar


def _size(file: Source) -> int | None:
    if file.failure:
        return 0
    if file.archive:
        return file.archive.sizes[file]
    if file.filesystem:
        return None
    try:
        status = os.fstat(sys.stdin.fileno()) if file == STANDARD_STREAM else os.stat(file)
    except OSError:
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def total_bytes(files: Sequence[Source]) -> int | None:
    """Add up the sizes of files as they are stored. None if one is a pipe, is remote or is not there."""
    sizes = list(map(_size, files))
    return None if None in sizes else sum(filter(None, sizes))


class _LateBar:
    """A progress bar that appears after a delay. A short run shows nothing, and does not import tqdm."""

    def __init__(self, files: Sequence[Source], delay: float) -> None:
        self._files, self._due = files, time.monotonic() + delay
        self._bar: Any = None
        self._done = self._under_way = 0

    def advance(self, count: int) -> None:
        """Note that `count` bytes were read. The bar lags one read behind, since those are not parsed yet."""
        finished, self._under_way = self._under_way, count
        self._done += finished
        if self._bar is not None:
            self._bar.update(finished)
        elif time.monotonic() >= self._due:
            total = total_bytes(self._files)
            self._bar = progress_bar("Parsing", total=total, initial=self._done, unit="B", unit_scale=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def watched(paths: Paths, delay: float | None) -> Iterator[Paths]:
    """Give the same input, such that reading it moves a bar. That appears after `delay` seconds, or for None never."""
    if delay is None:
        yield paths
        return
    files = files_in(paths)
    bar = _LateBar(files, delay)
    try:
        yield with_reading(files, advance=bar.advance)
        bar.advance(0)
    finally:
        bar.close()
