"""The cells of `.xlsx` and `.ods` workbooks, by way of python-calamine. A formula gives its stored value."""

import datetime
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lexparse.errors import LexparseError
from lexparse.io.documents.office import open_office, part_blocks
from lexparse.io.streams.archives import Archive
from lexparse.io.streams.opening import Blocks
from lexparse.util.extras import import_extra

MAX_CELLS = 20_000_000  # of a sheet, empty ones included, since calamine holds the whole rectangle
_CELL_WITH_VALUE = re.compile(rb"""[<:]c\s[^<>]*?\br=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)([\s/][^<>]*)?>")
_REPEATED = re.compile(rb"""number-(?:rows|columns)-repeated\s*=\s*["']\+?(\d{1,30})""")


@contextmanager
def _naming_damage(source: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if not (isinstance(error, Exception) or type(error).__name__ == "PanicException"):  # Rust's is no Exception
            raise
        raise LexparseError(f"{source}: cannot read this as a workbook: {error}") from None


def _matches(pattern: re.Pattern[bytes], blocks: Iterator[bytes]) -> Iterator[tuple[bytes, bytes]]:
    """Find the tags that match a pattern of two groups, in XML that comes in blocks."""
    rest = b""
    for block in blocks:
        whole, start, rest = (rest + block).rpartition(b"<")
        rest = (start + rest)[: 1 << 16]
        yield from pattern.findall(whole)
    yield from pattern.findall(rest)


def _xlsx_extent(blocks: Iterator[bytes]) -> tuple[int, int]:
    """Measure how far a sheet's values reach, in columns and rows."""
    columns, height = {b"A"}, 0
    for column, row in _matches(_CELL_WITH_VALUE, blocks):
        columns.add(column)
        height = max(height, int(row))
    last = max((column.upper() for column in columns), key=lambda column: (len(column), column))
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last))), height


def _ods_extent(blocks: Iterator[bytes]) -> tuple[int, int]:
    """Measure the same for all sheets, one below the other. A row or a cell may say that it is repeated."""
    width = height = row = column = 0
    for name, attributes in _matches(_ODS_TAG, blocks):
        count = int(repeated[1]) if (repeated := _REPEATED.search(attributes)) else 1
        if name == b"table":
            row = height
        elif name == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in attributes or b"formula" in attributes:
                width, height = max(width, column), row
    return width, height


def _check_extent(archive: Archive, name: str) -> None:
    """Refuse a sheet with a value so far out that its rectangle would not fit into memory."""
    width, height = (_ods_extent if name == "content.xml" else _xlsx_extent)(part_blocks(archive, name))
    if width * height > MAX_CELLS:
        cause = f"its values reach to column {width:,} and row {height:,}, past the limit of {MAX_CELLS:,} cells"
        raise LexparseError(f"{archive.path}: {cause}; save it as CSV")


def _shown(value: Any) -> str:
    """Write a cell as a spreadsheet shows it by default: `7`, not `7.0`, and a day without its midnight."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).upper() if isinstance(value, bool) else str(value)


class Workbook:
    """An open workbook. A sheet is read when it is asked for, and held whole."""

    def __init__(self, blocks: Blocks) -> None:
        calamine, archive = import_extra("python_calamine", "documents"), open_office(blocks)
        self._source = archive.path
        for name in archive.names:
            if name.lower().endswith((".xml", ".rels")):
                _check_extent(archive, name)
        with _naming_damage(self._source):
            self._book = calamine.CalamineWorkbook.from_filelike(blocks.seekable())
            kind = calamine.SheetTypeEnum.WorkSheet
            self.sheet_names: list[str] = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == kind]

    def rows(self, sheet_name: str) -> Iterator[list[str]]:
        """Yield a sheet's rows from its first, each with its cells from column A on."""
        with _naming_damage(self._source):
            sheet = self._book.get_sheet_by_name(sheet_name)
            if sheet.start is None:
                return
            margin, rows = [""] * sheet.start[1], sheet.iter_rows()
        for row in rows:
            yield margin + [cell if type(cell) is str else _shown(cell) for cell in row]
