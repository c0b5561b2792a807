"""Small files that users write by hand: lines, or rows between tabs, with # comments."""

import re
import unicodedata
from collections.abc import Iterator

from lexparse.errors import error_at
from lexparse.io.streams.chunks import after_last_line, read_chunks
from lexparse.io.streams.paths import source_name
from lexparse.util.files import FilePath

_COMMENT = re.compile(rb"^(?!#\t)[ \t]*#.*", re.MULTILINE)


def numbered_lines(path: FilePath) -> Iterator[tuple[int, str]]:
    """Yield all but blank lines and comments. A comment may be in any encoding; `#` and a tab start a row."""
    for chunk in read_chunks(path, after_last_line, tidy=lambda text: _COMMENT.sub(b"", text)):
        for number, line in enumerate(unicodedata.normalize("NFC", chunk.decoded()).split("\n"), chunk.first_line):
            if line.strip():
                yield number, line


def _unquoted(field: str) -> str:
    """Undo the quotes that a spreadsheet puts around a cell."""
    return field[1:-1].replace('""', '"') if len(field) > 2 and field[0] == field[-1] == '"' else field


def read_table(path: FilePath, widths: range, expected: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in numbered_lines(path):
        fields = [_unquoted(field.strip(" ")) for field in line.rstrip(" \t").split("\t")]
        if len(fields) not in widths or not all(fields):
            raise error_at(source_name(path), number, f"expected {expected}, with tabs between them")
        yield number, fields
