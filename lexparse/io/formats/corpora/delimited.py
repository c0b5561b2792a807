"""Reading CSV and TSV as spreadsheets and scripts write them."""

import csv
import io
import re
import warnings
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from lexparse.errors import error_at
from lexparse.io.formats.corpora.fields import is_text_name
from lexparse.io.formats.corpora.records import Broken, Row, byte_fault, lenient_text
from lexparse.io.streams.chunks import MAX_DOCUMENT_BYTES, Chunk

DELIMITERS = ",;\t|"
_SAMPLE_CHARACTERS = 1 << 16
_SAMPLE_ROWS = 50
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)


class SampleRow(NamedTuple):
    start: int  # its first line, from 0
    end: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)


class Layout(NamedTuple):
    delimiter: str
    titles: list[SampleRow]
    header: SampleRow
    agreement: float  # the share of the rows below it that have as many cells
    row_count: int  # of those, in the sample

    @property
    def is_spaced(self) -> bool:
        """Is there a space after each delimiter?"""
        return len(self.header.cells) > 1 and all(cell.startswith(" ") for cell in self.header.cells[1:])


def _sample(text: str, delimiter: str) -> list[SampleRow]:
    """The first rows that are not empty."""
    reader = csv.reader(io.StringIO(text[:_SAMPLE_CHARACTERS], newline="\n"), delimiter=delimiter)
    rows, start = list[SampleRow](), 0
    with suppress(csv.Error):
        for cells in reader:
            row, start = SampleRow(start, reader.line_num, cells), reader.line_num
            rows += [row] if row.filled else []
            if len(rows) > _SAMPLE_ROWS:
                break
    return rows


def _layout(rows: list[SampleRow], delimiter: str, text_field: str | None) -> Layout:
    """The header is the first row that names a text. Titles leave cells empty, so it is never below a full row."""
    widths = Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda count: (count > 1 and widths[count] > 1, widths[count], count))
    used = max(row.filled for row in rows if len(row.cells) == width)

    def names_text(row: SampleRow) -> bool:
        if text_field:
            return text_field.casefold() in (cell.strip().casefold() for cell in row.cells)
        return any(len(cell) < 40 and is_text_name(cell) for cell in row.cells)

    first_full = next(place for place, row in enumerate(rows) if row.filled >= used)
    candidates = [place for place, row in enumerate(rows) if row.filled >= min(2, used)]
    named = [place for place in candidates if names_text(rows[place]) and (text_field or place <= first_full)]
    place = named[0] if named else next(place for place in candidates if 2 * rows[place].filled > used)
    header, below = rows[place], rows[place + 1 :]
    agreeing = sum(len(row.cells) == len(header.cells) for row in below)
    return Layout(delimiter, rows[:place], header, agreeing / max(len(below), 1), len(below))


def find_layout(text: str, delimiters: str = DELIMITERS, text_field: str | None = None) -> Layout | None:
    """From a file's beginning; None if that is empty."""
    if hint := _EXCEL_HINT.match(text):
        text, delimiters = "\n" + text[hint.end() :], hint[1] if hint[1] in DELIMITERS else delimiters
    layouts = [_layout(rows, one, text_field) for one in delimiters if (rows := _sample(text, one))]

    def merit(layout: Layout) -> tuple[bool, bool, bool, float, int]:
        cells = [cell.strip() for cell in layout.header.cells]
        is_named = text_field in cells if text_field else any(len(cell) < 40 and is_text_name(cell) for cell in cells)
        # In a table of one column, only the header is sure to hold no delimiter.
        is_wide = len(cells) > 1
        return is_named and is_wide and layout.agreement >= 0.5, is_named, is_wide, layout.agreement, len(cells)

    return max(layouts, key=merit, default=None)


def _names(header: Sequence[str]) -> list[str]:
    """Each column's own name; none for one that the header leaves empty."""
    names: list[str] = []
    for cell in header:
        name = stem = cell.strip().removeprefix("\ufeff").strip('"')
        while name and name in names:
            name = f"{stem}_{len(names) + 1}" if name == stem else name + "_"
        names.append(name)
    return names


class DelimitedFile:
    """Its `names` and its `header` are known at once, and its rows are read as they are needed."""

    def __init__(self, chunks: Iterator[Chunk], delimiters: str, text_field: str | None) -> None:
        self.names: list[str] = []
        self.header, self.line, self._is_damaged = "", 1, False
        self._lines: Iterator[str] = iter(())
        for first in chunks:
            text, _ = lenient_text(first)
            if layout := find_layout(text, delimiters, text_field):
                self._begin(first, chain([first], chunks), layout, text_field)
                break

    def _begin(self, first: Chunk, chunks: Iterator[Chunk], layout: Layout, text_field: str | None) -> None:
        self._layout, self._lines = layout, chain.from_iterable(map(self._lines_of, chunks))
        self.names, start, end = _names(layout.header.cells), layout.header.start, layout.header.end
        self._header_names = self.names
        if text_field and text_field.isdecimal() and text_field not in self.names:
            self.names, start, end = [str(number) for number in range(1, len(self.names) + 1)], 0, 0
            self._header_names = []
        elif layout.titles:
            title = layout.delimiter.join(cell for cell in layout.titles[0].cells if cell)[:40]
            cause = f"this line is read as the header, and what stands above it ({title!r}) is left out"
            warnings.warn(f"{first.source}:{first.first_line + start}: {cause}", stacklevel=1)
        self.header = "".join([next(self._lines, "") for _ in range(end)][start:])
        self.line, self._next_line = first.first_line + start, first.first_line + end
        if fault := byte_fault(self.header):
            raise error_at(first.source, self.line, fault)

    def _lines_of(self, chunk: Chunk) -> Iterator[str]:
        text, is_damaged = lenient_text(chunk)
        self._is_damaged |= is_damaged
        return io.StringIO(text, newline="\n")

    def rows(self) -> Iterator[Row | Broken]:
        if not self.names:
            return
        names, width, has_unnamed = self.names, len(self.names), "" in self.names
        header_end = self._header_names[-1:]
        for line, cells, typed in self._cells():
            if isinstance(cells, str):
                yield Broken(line, cells, typed)
            elif not cells or (not cells[0].strip() and not "".join(cells).strip()):
                continue
            elif self._is_damaged and (cause := byte_fault(typed)):
                yield Broken(line, cause, typed)
            elif len(cells) < width and any(names[len(cells) :]) or len(cells) > width and any(cells[width:]):
                hint = f"; is a text with {self._layout.delimiter!r} or a line break not in quotes?"
                yield Broken(line, f"expected {width} cells, as the header has, found {len(cells)}{hint}", typed)
            elif width > 1 and cells[-1:] == header_end and _names(cells) == names:
                continue  # files that were joined each bring their header
            elif has_unnamed:
                named = enumerate(zip(names, cells, strict=False), 1)
                yield line, {name or f"column_{place}": cell for place, (name, cell) in named if name or cell}, typed
            else:
                yield line, dict(zip(names, cells, strict=False)), typed

    def _cells(self) -> Iterator[tuple[int, list[str] | str, str]]:
        """Each row's line, its cells or what is wrong with it, and its text. A bad quote costs only its own line."""
        if csv.field_size_limit() < MAX_DOCUMENT_BYTES:
            csv.field_size_limit(MAX_DOCUMENT_BYTES)
        delimiter, width, line = self._layout.delimiter, len(self.names), self._next_line
        # Much TSV knows no quoting, and nor does a list of texts under a heading.
        may_be_bare = delimiter == "\t" or width == 1
        taken: list[str] = []
        again: deque[str] = deque()

        def feed() -> Iterator[str]:
            while text := again.popleft() if again else next(self._lines, ""):
                taken.append(text)
                yield text

        while True:
            try:
                for cells in csv.reader(
                    feed(), delimiter=delimiter, strict=True, skipinitialspace=self._layout.is_spaced
                ):
                    if may_be_bare and self._is_bare(cells, taken):
                        break
                    yield line, cells, "".join(taken)
                    line += len(taken)
                    taken.clear()
                else:
                    return
            except csv.Error:
                pass
            bare = taken[0].rstrip("\r\n").split(delimiter, -1 if width > 1 else 0)
            cause = 'a quote is never closed, or one within a quoted cell is not doubled ("")'
            yield line, bare if may_be_bare and len(bare) == width else cause, taken[0]
            again.extendleft(reversed(taken[1:]))
            line += 1
            taken.clear()

    def _is_bare(self, cells: list[str], lines: list[str]) -> bool:
        """Are these lines rows by themselves, in which a quote or a comma is only a character?"""
        if len(self.names) == 1:
            return len(cells) > 1 and any(cells[1:])
        return len(lines) > 1 and all(line.count("\t") == len(self.names) - 1 for line in lines)
