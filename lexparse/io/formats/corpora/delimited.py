"""Reading CSV and TSV as spreadsheets and scripts write them."""

import csv
import io
import warnings
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from lexparse.errors import LexparseError, error_at
from lexparse.io.formats.corpora.fields import Wanted, choose_fields, is_text_name
from lexparse.io.formats.corpora.headers import EXCEL_HINT, find_layout, headless_layout
from lexparse.io.formats.corpora.records import Broken, Row, Table, byte_fault, lenient_text
from lexparse.io.streams.chunks import MAX_DOCUMENT_BYTES, Chunk


def _names(header: Sequence[str]) -> list[str]:
    """Give each column a name of its own. One that the header leaves empty has none."""
    names: list[str] = []
    for cell in header:
        name = stem = cell.strip().removeprefix("\ufeff").strip('"')
        while name and name in names:
            name = f"{stem}_{len(names) + 1}" if name == stem else name + "_"
        names.append(name)
    return names


class DelimitedFile:
    """An open table. Its `names` are known at once, and its rows are read as they are needed.

    A `text_field` that is a number means that there is no header, unless a column plainly has that name.
    With `counts_rows`, a row counts as one line, however many it has.
    """

    def __init__(
        self, chunks: Iterator[Chunk], delimiters: str, text_field: str | None, counts_rows: bool = False
    ) -> None:
        self.names: list[str] = []
        self._counts_rows, self._is_damaged = counts_rows, False
        for first in chunks:
            text, _ = lenient_text(first)
            if layout := find_layout(text, delimiters, text_field):
                self._source, self._layout = first.source, layout
                self._headless = partial(headless_layout, text, delimiters)
                self._lines = chain.from_iterable(map(self._lines_of, chain([first], chunks)))
                self._has_header = not (text_field and text_field.isdecimal()) or layout.has_column_named(text_field)
                if self._has_header:
                    self._read_header(first.first_line)
                else:
                    self._number_columns(text, int(text_field or 1), first.first_line)
                break

    def _read_header(self, first_line: int) -> None:
        header = self._layout.header
        self.names = _names(header.cells)
        self._header = "".join([next(self._lines, "") for _ in range(header.end)][header.start :])
        self._line = first_line + header.start
        self._next_line = self._line + 1 if self._counts_rows else first_line + header.end
        if fault := byte_fault(self._header):
            raise error_at(self._source, self._line, fault)

    def _number_columns(self, text: str, column: int, first_line: int) -> None:
        seen = self._layout.header
        self._layout = self._headless(column)
        self.names = [str(number) for number in range(1, len(self._layout.header.cells) + 1)]
        self._header, self._line, self._next_line = "", first_line, first_line
        if EXCEL_HINT.match(text):
            self._header, self._next_line = next(self._lines), first_line + 1
        if column <= len(seen.cells) and is_text_name(name := seen.cells[column - 1].strip()):
            self._warn(
                first_line + seen.start, f"this line is read as a record; for a header, give --text-field {name}"
            )

    def _warn(self, line: int, cause: str) -> None:
        warnings.warn(f"{self._source}:{line}: {cause}", stacklevel=1)

    def table(self, wanted: Wanted) -> Table:
        """Choose the columns of the text and the id. Doubt about the header is an error, or else a warning."""
        layout, names = self._layout, list(filter(None, self.names))
        strings = [name for column, name in enumerate(self.names) if name == "text" or not layout.is_numeric(column)]
        number = self._headless(1).wordiest_column
        advice = f"if the table has no header, give the text's column by its number: --text-field {number}"
        is_doubted = self._has_header and not wanted[0] and layout.header_seems_a_record
        try:
            fields = choose_fields(names, strings, wanted, (self._source, self._line))
        except LexparseError as error:
            if is_doubted:
                cause = f"this line seems a record, not a header; if it is a header, give --text-field NAME; {advice}"
                raise error_at(self._source, self._line, cause) from None
            raise LexparseError(f"{error}; {advice}" if self._has_header else str(error)) from None
        if is_doubted:
            self._warn(self._line, f"this line is read as the header, with the text under {fields[0]!r}; {advice}")
        if layout.titles:
            title = layout.delimiter.join(cell for cell in layout.titles[0].cells if cell)[:40]
            above = "what stands" if len(layout.titles) == 1 else f"the {len(layout.titles)} rows"
            verb = "is" if len(layout.titles) == 1 else "are"
            self._warn(self._line, f"this line is read as the header, and {above} above it ({title!r}) {verb} left out")
        return Table(self._source, self.rows(), *fields, self._header)

    def _lines_of(self, chunk: Chunk) -> Iterator[str]:
        text, is_damaged = lenient_text(chunk)
        self._is_damaged |= is_damaged
        return io.StringIO(text, newline="\n")

    def rows(self) -> Iterator[Row | Broken]:
        """Yield the records. Rows that are empty or repeat the header are left out, and counted in a warning."""
        names, width, has_unnamed = self.names, len(self.names), "" in self.names
        header_end = names[-1:] if self._has_header else None
        left_out: Counter[str] = Counter()
        first_lines: dict[str, int] = {}
        for line, cells, typed in self._cells():
            if isinstance(cells, str):
                yield Broken(line, cells, typed)
            elif width == 1 and cells and not "".join(cells).strip():
                yield line, {names[0]: ""}, typed  # as pandas writes a missing text
            elif not cells or (not cells[0].strip() and not "".join(cells).strip()):
                left_out["empty rows"] += bool(cells) or width == 1
                first_lines.setdefault("empty rows", line)
            elif self._is_damaged and (cause := byte_fault(typed)):
                yield Broken(line, cause, typed)
            elif len(cells) < width and any(names[len(cells) :]) or len(cells) > width and any(cells[width:]):
                hint = f"; is a text with {self._layout.delimiter!r} or a line break not in quotes?"
                model = "the header has" if self._has_header else "most rows have"
                yield Broken(line, f"expected {width} cells, as {model}, found {len(cells)}{hint}", typed)
            elif width > 1 and cells[-1:] == header_end and _names(cells) == names:
                left_out["repeats of the header"] += 1  # files that were joined each bring theirs
                first_lines.setdefault("repeats of the header", line)
            elif has_unnamed:
                named = enumerate(zip(names, cells, strict=False), 1)
                yield line, {name or f"column_{place}": cell for place, (name, cell) in named if name or cell}, typed
            else:
                yield line, dict(zip(names, cells, strict=False)), typed
        for kind, count in (+left_out).items():
            self._warn(first_lines[kind], f"{kind} are no records, and are left out: {count}, from this line on")

    def _cells(self) -> Iterator[tuple[int, list[str] | str, str]]:
        """Yield each row's line, its cells or what is wrong with it, and its text. A bad quote costs only its line."""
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
                    line += 1 if self._counts_rows else len(taken)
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
