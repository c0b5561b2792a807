"""Finding a table's delimiter and header from its first rows, and saying when they are in doubt."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from lexparse.io.formats.corpora.fields import is_text_name

DELIMITERS = ",;\t|"
EXCEL_HINT = re.compile(r'"?sep=(.)"?\r?\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 1 << 16
_SAMPLE_ROWS = 50
_NUMBER = re.compile(r"\s*[-+]?[\d.,:/-]*\d%?\s*")
_SENTENCE = re.compile(r"\S+ .*\w[.!][\"'”)]?\s*$|(?:\S+\s+){5}\S|.{5}[。！]", re.DOTALL)


class SampleRow(NamedTuple):
    start: int  # its first line, from 0
    end: int
    cells: list[str]

    @property
    def filled(self) -> list[int]:
        """The columns in which it has a value."""
        return [column for column, cell in enumerate(self.cells) if cell.strip()]


class Layout(NamedTuple):
    """One way to read the beginning of a table."""

    delimiter: str
    titles: list[SampleRow]
    header: SampleRow  # or the first record, if there is no header
    below: list[SampleRow]

    @property
    def agreement(self) -> float:
        """The share of the rows below the header that have as many cells."""
        return sum(len(row.cells) == len(self.header.cells) for row in self.below) / max(len(self.below), 1)

    @property
    def is_spaced(self) -> bool:
        """Is there a space after each delimiter?"""
        return len(self.header.cells) > 1 and all(cell.startswith(" ") for cell in self.header.cells[1:])

    def values(self, column: int) -> list[str]:
        """List the cells of a column below the header, without the empty ones."""
        return [row.cells[column].strip() for row in self.below if column in row.filled]

    def is_numeric(self, column: int) -> bool:
        values = self.values(column)
        return bool(values) and all(map(_NUMBER.fullmatch, values))

    def has_column_named(self, number: str) -> bool:
        """Tell whether `number` is the name of a column, as pandas gives them, and no value in a first record."""
        cells = [cell.strip() for cell in self.header.cells]
        if number not in cells or not self.below or any(map(_SENTENCE.match, cells)):
            return False
        values = self.values(cells.index(number))
        return 2 * sum(bool(_NUMBER.fullmatch(value)) for value in values) < len(values)

    @property
    def header_seems_a_record(self) -> bool:
        """Has the header a cell like those below it: a sentence, a first number, or a value that comes again?"""
        cells = [cell.strip() for cell in self.header.cells]
        return (
            any(_SENTENCE.match(cell) and not cell.endswith(("?", ":")) for cell in cells)
            or bool(_NUMBER.fullmatch(cells[0]) and self.is_numeric(0))
            or any(
                row.cells != self.header.cells and column in row.filled and row.cells[column].strip() == cell
                for column, cell in enumerate(cells)
                for row in self.below
                if row.cells[0].lstrip("\ufeff") == row.cells[0]
            )
        )

    @property
    def wordiest_column(self) -> int:
        """The number, from 1, of the column that most likely has the text."""
        columns = range(len(self.header.cells))
        return 1 + max(columns, key=lambda column: len("".join([self.header.cells[column], *self.values(column)])))


def _sample(text: str, delimiter: str) -> list[SampleRow]:
    """Read the first rows that are not empty."""
    reader = csv.reader(io.StringIO(text[:_SAMPLE_CHARACTERS], newline="\n"), delimiter=delimiter)
    rows, start = list[SampleRow](), 0
    with suppress(csv.Error):
        for cells in reader:
            row, start = SampleRow(start, reader.line_num, cells), reader.line_num
            rows += [row] if row.filled else []
            if len(rows) > _SAMPLE_ROWS:
                break
    return rows


def _usual_width(rows: list[SampleRow]) -> int:
    widths = Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda count: (count > 1 and widths[count] > 1, widths[count], count))


def _names_text(row: SampleRow, text_field: str | None) -> bool:
    if text_field:
        return text_field.casefold() in (cell.strip().casefold() for cell in row.cells)
    return any(len(cell) < 40 and is_text_name(cell) for cell in row.cells)


def _layout(rows: list[SampleRow], delimiter: str, text_field: str | None) -> Layout:
    """Take the first row that names a text for the header. Titles leave cells empty, so it is never below a full row.

    A row that is empty only at its start counts as full, since pandas and R leave an index without a name.
    """
    width = _usual_width(rows)
    used = max((row.filled for row in rows if len(row.cells) == width), key=len)

    def count(row: SampleRow) -> int:
        return len(used) if row.filled == used[-len(row.filled) :] and len(row.cells) == width else len(row.filled)

    first_full = next(place for place, row in enumerate(rows) if count(row) >= len(used))
    candidates = [place for place, row in enumerate(rows) if count(row) >= min(2, len(used))]
    is_anywhere = text_field and not text_field.isdecimal()
    named = [one for one in candidates if _names_text(rows[one], text_field) and (is_anywhere or one <= first_full)]
    place = named[0] if named else next(place for place in candidates if 2 * count(rows[place]) > len(used))
    return Layout(delimiter, rows[:place], rows[place], rows[place + 1 :])


def _samples(text: str, delimiters: str) -> dict[str, list[SampleRow]]:
    if hint := EXCEL_HINT.match(text):
        text, delimiters = "\n" + text[hint.end() :], hint[1] if hint[1] in DELIMITERS else delimiters
    return {delimiter: rows for delimiter in delimiters if (rows := _sample(text, delimiter))}


def find_layout(text: str, delimiters: str = DELIMITERS, text_field: str | None = None) -> Layout | None:
    """Choose the delimiter and the header that suit a file's beginning best. None if that is empty."""

    def merit(layout: Layout) -> tuple[bool, bool, bool, float, int]:
        cells = [cell.strip() for cell in layout.header.cells]
        is_named = text_field in cells if text_field else _names_text(layout.header, None)
        # In a table of one column, only the header is sure to hold no delimiter.
        is_wide = len(cells) > 1
        return is_named and is_wide and layout.agreement >= 0.5, is_named, is_wide, layout.agreement, len(cells)

    layouts = [_layout(rows, delimiter, text_field) for delimiter, rows in _samples(text, delimiters).items()]
    return max(layouts, key=merit, default=None)


def headless_layout(text: str, delimiters: str, column: int) -> Layout:
    """Choose the delimiter of a table that has no header, and its text in `column`, counting from 1."""

    def merit(layout: Layout) -> tuple[bool, bool, bool, bool]:
        width = len(layout.header.cells)
        # A comma in prose has a space after it.
        is_table = width > 1 and (not layout.below or layout.agreement >= 0.5) and not layout.is_spaced
        return width >= column, is_table, width == 1, layout.agreement >= 0.9

    layouts = []
    for delimiter, rows in _samples(text, delimiters).items():
        usual = next(row for row in rows if len(row.cells) == _usual_width(rows))
        layouts.append(Layout(delimiter, [], usual, [row for row in rows if row is not usual]))
    return max(layouts, key=merit)
