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


@contextmanager
def _naming_damage(source: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        if not (isinstance(error, Exception) or type(error).__name__ == "PanicException"):  # Rust's is no Exception
            raise
        raise LexparseError(f"{source}: cannot read this as a workbook: {error}") from None


def _check_extent(archive: Archive, name: str) -> None:
    """Refuse a sheet with one value so far out that its rectangle would not fit into memory."""
    rest, columns, height = b"", {b"A"}, 0
    for block in part_blocks(archive, name):
        cells = _CELL_WITH_VALUE.findall(rest + block)
        columns.update(column for column, _ in cells)
        rest, height = block[-500:], max([height, *(int(row) for _, row in cells)])
    last = max((column.upper() for column in columns), key=lambda column: (len(column), column))
    width = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last)))
    if width * height > MAX_CELLS:
        cause = f"a sheet reaches to {last.decode()}{height}, past the limit of {MAX_CELLS:,} cells"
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
