"""Reading JSON Lines: an object a line."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from lexparse.io.formats.corpora.fields import Number, Wanted, choose_fields, is_missing, usual_id_field
from lexparse.io.formats.corpora.records import Broken, Row, Table, byte_fault, lenient_text
from lexparse.io.streams.chunks import Chunk

MAX_DEPTH = 100
_SAMPLE = 100  # the records in which the fields are looked for
decode_value = json.JSONDecoder(parse_int=Number, parse_float=Number, parse_constant=Number, strict=False).raw_decode


def is_too_deep(record: dict[str, Any], typed: str) -> bool:
    if len(typed) <= 2 * MAX_DEPTH or typed.count("[") + typed.count("{") <= MAX_DEPTH:
        return False
    level: list[Any] = [record]
    for _ in range(MAX_DEPTH):
        values = chain.from_iterable(one.values() if isinstance(one, dict) else one for one in level)
        if not (level := [value for value in values if isinstance(value, dict | list)]):
            return False
    return True


def _row(number: int, line: str) -> Row | Broken:
    text = line.strip(" \t\x1e")  # RFC 7464 puts a separator before each
    try:
        record, end = decode_value(text)
    except json.JSONDecodeError as error:
        return Broken(number, f"not JSON: {error.msg.removesuffix(' at')} at column {error.colno}", line)
    except RecursionError:
        return Broken(number, f"the record is nested more than {MAX_DEPTH} deep", line)
    if end < len(text):
        return Broken(number, f"not JSON Lines: more follows the first value, at column {end + 1}", line)
    if type(record) is not dict:
        return Broken(number, 'expected an object, such as {"text": "..."}', line)
    if is_too_deep(record, text):
        return Broken(number, f"the record is nested more than {MAX_DEPTH} deep", line)
    return number, record, line


def json_rows(chunks: Iterable[Chunk]) -> Iterator[Row | Broken]:
    for chunk in chunks:
        text, is_damaged = lenient_text(chunk)
        for number, line in enumerate(text.split("\n"), chunk.first_line):
            if is_damaged and (cause := byte_fault(line)):
                yield Broken(number, cause, line)
            elif line and not line.isspace():
                yield _row(number, line)


def sampled(rows: Iterator[Row | Broken], is_immediate: bool) -> tuple[list[Row], Iterator[Row | Broken]]:
    """Look ahead: return the first few records that are whole, and all the rows again."""
    taken: list[Row | Broken] = []
    whole: list[Row] = []
    size = 0
    for row in rows:
        taken.append(row)
        size += len(row[2])
        if not isinstance(row, Broken):
            whole.append(row)
        if len(taken) >= _SAMPLE * (1 if whole else 100) or (whole and (is_immediate or size > 1 << 20)):
            break
    return whole, chain(taken, rows)


def _leaves(record: dict[str, Any], start: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        yield start + name, value
        if isinstance(value, dict):
            yield from _leaves(value, f"{start}{name}.")


def json_table(sample: list[Row], rows: Iterable[Row | Broken], source: str, wanted: Wanted) -> Table:
    """Make the table of records whose text and id are found in a `sample` of them, unless they are `wanted`."""
    text_field, id_field = wanted
    if not sample:
        return Table(source, rows, text_field or "text", id_field)
    leaves = [leaf for _, record, _ in sample for leaf in _leaves(record)]
    names = list(dict.fromkeys(name for name, _ in leaves))
    strings = dict.fromkeys(name for name, value in leaves if type(value) is str or is_missing(value))
    if text_field is None and len(others := [name for name in names if name != usual_id_field(names)]) == 1:
        text_field = others[0]
    return Table(source, rows, *choose_fields(names, strings, (text_field, id_field), (source, sample[0][0])))
