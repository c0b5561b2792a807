"""Reading JSON that is not a record a line: an array, records that span lines, or a list within an object."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from lexparse.errors import error_at
from lexparse.io.formats.corpora.fields import is_text_name, json_text
from lexparse.io.formats.corpora.json_lines import MAX_DEPTH, decode_value, is_too_deep
from lexparse.io.formats.corpora.parsed import has_parses
from lexparse.io.formats.corpora.records import Broken, Row, field_value
from lexparse.io.streams.chunks import MAX_DOCUMENT_BYTES, after_last_ascii, chunks_of
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name

_SPACE = re.compile(r"[ \t\r\n]*")


class _Window:
    """The part of a file's text that is being decoded. It grows until the next value is whole."""

    def __init__(self, blocks: Blocks) -> None:
        self._chunks = chunks_of(blocks, after_last_ascii, as_typed=True, of_records=True)
        self.source, self.line = source_name(blocks.path), 1
        self._text, self._position = "", 0

    def _grow(self) -> bool:
        """Double the text that is ahead, so that a long value is not decoded anew for each chunk."""
        parts, size = [self._text[self._position :]], 0
        while size <= len(parts[0]) and (chunk := next(self._chunks, None)):
            parts.append(chunk.decoded())
            size += len(parts[-1])
        self._text, self._position = "".join(parts), 0
        return size > 0

    def advance(self, count: int) -> str:
        passed = self._text[self._position : self._position + count]
        self.line, self._position = self.line + passed.count("\n"), self._position + count
        return passed

    def peek(self) -> str:
        """Pass white space, and return the next character; none at the end."""
        while True:
            self.advance(len(_SPACE.match(self._text, self._position)[0]))  # type: ignore[index]
            if self._position < len(self._text) or not self._grow():
                return self._text[self._position : self._position + 1]

    def row(self) -> Row | Broken:
        """Decode the next value as a record. A string is a record with only a text."""
        self.peek()
        while True:
            try:
                value, end = decode_value(self._text, self._position)
                if len(self._text) - end > 8 or isinstance(value, dict | list):  # else a number may go on
                    break
                end -= self._position
                if not self._grow():
                    break
            except json.JSONDecodeError as error:
                line = self.line + self._text.count("\n", self._position, error.pos)
                may_be_cut = error.msg.startswith("Unterminated") or len(self._text) - error.pos < 16
                if may_be_cut and len(self._text) - self._position > MAX_DOCUMENT_BYTES:
                    cause = f"a record, or an object around the records, may have {MAX_DOCUMENT_BYTES >> 20} MB"
                    raise error_at(self.source, self.line, cause) from None
                if not (may_be_cut and self._grow()):
                    raise error_at(self.source, line, f"not JSON: {error.msg.removesuffix(' at')}") from None
            except RecursionError:
                raise error_at(self.source, self.line, f"the record is nested more than {MAX_DEPTH} deep") from None
        line, typed = self.line, self.advance(end - self._position)
        if type(value) is dict and is_too_deep(value, typed):
            return Broken(line, f"the record is nested more than {MAX_DEPTH} deep", typed)
        return _as_row(line, value, typed.replace("\r", "").replace("\n", " "))


def _as_row(line: int, value: Any, typed: str) -> Row | Broken:
    if type(value) is dict:
        return line, value, typed
    if type(value) is str or value is None:
        return line, {"text": value}, ""
    return Broken(line, 'expected an object, such as {"text": "..."}, or a string', typed or json_text(value))


def json_values(blocks: Blocks) -> Iterator[Row | Broken]:
    """Stream the values of a file, and in place of an array at the top its elements."""
    window = _Window(blocks)
    while start := window.peek():
        if start != "[":
            yield window.row()
            continue
        window.advance(1)
        while window.peek() != "]":
            yield window.row()
            if (following := window.peek()) not in (",", "]"):
                raise error_at(
                    window.source, window.line, "not JSON: expected , or ]" + "; is it cut off?" * (not following)
                )
            window.advance(following == ",")
        window.advance(1)


def _lists(record: dict[str, Any], start: str = "") -> Iterator[tuple[str, list[Any]]]:
    """Find the lists of objects or strings within an object, each with its path."""
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _lists(value, f"{start}{name}.")
        elif isinstance(value, list) and value and type(value[0]) in (dict, str):
            yield start + name, value


def _has_text(value: Any, text_field: str | None) -> bool:
    """Tell whether a value is an object that has a text of its own."""
    if not isinstance(value, dict):
        return False
    if text_field:
        with suppress(KeyError):
            return not isinstance(field_value(value, text_field), dict | list)
        return False
    return any(type(inner) is str and is_text_name(name) for name, inner in value.items())


def unwrapped(
    rows: Iterator[Row | Broken], source: str, text_field: str | None
) -> tuple[Iterator[Row | Broken], str | None]:
    """If a file is one object with no text of its own, give the records within it. A number stands for their line.

    `text_field` may begin with the path of their list. It is returned without.
    """
    first = list(islice(rows, 2))
    if len(first) != 1 or isinstance(first[0], Broken) or _has_text(whole := first[0][1], text_field):
        return chain(first, rows), text_field
    if has_parses([whole]):
        return iter(first), text_field
    records, lists = _from_columns(whole, text_field), dict(_lists(whole))
    if records is None:
        path = _chosen_list(lists, source, text_field)
        if path is None:
            return iter(first), text_field
        records = lists.pop(path)
        text_field = text_field and (None if text_field == path else text_field.removeprefix(f"{path}."))
        if others := [f"{name!r} ({len(values)})" for name, values in lists.items() if type(values[0]) is dict]:
            cause = f"the records are those of {path!r}, and other lists are left out: {', '.join(others[:10])}"
            warnings.warn(f"{source}: {cause}; --text-field LIST.FIELD chooses another", stacklevel=1)
    return (_as_row(number, value, "") for number, value in enumerate(records, 1)), text_field


def _from_columns(whole: dict[str, Any], text_field: str | None) -> list[Any] | None:
    """Turn a table that is stored by columns, as pandas's `to_json` and `to_dict` give it, into records."""
    columns = list(whole.values())
    if not (text_field in whole if text_field else any(map(is_text_name, whole))):
        return None
    if all(isinstance(column, dict) and list(column) == list(columns[0]) for column in columns):
        columns = [list(column.values()) for column in columns]
    if not all(isinstance(column, list) and len(column) == len(columns[0]) for column in columns):
        return None
    texts = [column for name, column in zip(whole, columns, strict=True) if name == text_field or is_text_name(name)]
    if any(isinstance(value, dict | list) for column in texts for value in column):
        return None
    return [dict(zip(whole, values, strict=True)) for values in zip(*columns, strict=True)]


def _chosen_list(lists: dict[str, list[Any]], source: str, text_field: str | None) -> str | None:
    named = [path for path in lists if text_field and f"{text_field}.".startswith(f"{path}.")]
    with_text = [
        path
        for path, values in lists.items()
        if any(_has_text(value, text_field) for value in values[:100])
        or (not text_field and type(values[0]) is str and is_text_name(path.rpartition(".")[2]))
    ]
    candidates = named or with_text or [path for path, values in lists.items() if type(values[0]) is dict]
    if len(candidates) > 1:
        listed = ", ".join(map(repr, candidates[:10]))
        raise error_at(source, 1, f"cannot tell which list has the records, of {listed}; give --text-field LIST.FIELD")
    return candidates[0] if candidates else None
