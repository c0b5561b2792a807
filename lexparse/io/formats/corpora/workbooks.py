"""The sheets of a workbook as one table of records. Each is read as its CSV would be, so the same headers are found."""

import csv
import io
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from lexparse.errors import LexparseError
from lexparse.io.documents.sheets import Workbook
from lexparse.io.formats.corpora.delimited import DelimitedFile
from lexparse.io.formats.corpora.fields import free_name
from lexparse.io.formats.corpora.records import Broken, Row, Table
from lexparse.io.streams.chunks import Chunk
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name

_CHUNK_ROWS = 500


def _as_csv(rows: Iterator[list[str]], source: str) -> Iterator[Chunk]:
    first_row = 1
    while group := list(islice(rows, _CHUNK_ROWS)):
        csv.writer(text := io.StringIO()).writerows(group)
        yield Chunk(text.getvalue().encode(), source, first_row)
        first_row += len(group)


class _Sheet:
    """A sheet's table, or the error that says why it has no column of text."""

    def __init__(self, book: Workbook, name: str, source: str, wanted: tuple[str | None, str | None]) -> None:
        self.name = name
        self.table: Table | None = None
        self.error: LexparseError | None = None
        self.file = DelimitedFile(_as_csv(book.rows(name), source), ",", wanted[0], counts_rows=True)
        try:
            self.table = self.file.table(wanted) if self.file.names else None
        except LexparseError as error:
            self.error = error


def workbook_table(blocks: Blocks) -> Table | None:
    """Read the first sheet that has a column of text, and each later one that has the same. None if all are empty.

    In a workbook of several sheets, each record gets the field `sheet`.
    """
    book, source, wanted = Workbook(blocks), source_name(blocks.path), (blocks.path.text_field, blocks.path.id_field)
    is_single = len(book.sheet_names) == 1
    sheets = (_Sheet(book, name, source if is_single else f"{source}[{name}]", wanted) for name in book.sheet_names)
    errors: dict[str, LexparseError] = {}
    for first in sheets:
        if first.table:
            break
        if first.error:
            errors[first.name] = first.error
    else:
        if errors:
            raise next(iter(errors.values()))
        return None
    table, left_out = first.table, list(errors)

    def rows(sheets: Iterable[_Sheet]) -> Iterator[Row | Broken]:
        for sheet in sheets:
            if sheet.table and sheet.table.text_field == table.text_field:
                yield from sheet.table.rows if is_single else (_of_sheet(row, sheet.name) for row in sheet.table.rows)
            elif sheet.file.names:
                left_out.append(sheet.name)
        if left_out:
            cause = f"sheets without the column {table.text_field!r} are left out: {', '.join(map(repr, left_out))}"
            warnings.warn(f"{source}: {cause}; --text-field names another column", stacklevel=1)

    return table._replace(source=source, rows=rows(chain([first], sheets)))


def _of_sheet(row: Row | Broken, name: str) -> Row | Broken:
    if isinstance(row, Broken):
        return row._replace(cause=f"in the sheet {name!r}: {row.cause}")
    line, record, typed = row
    return line, {**record, free_name("sheet", record): name}, typed
