"""Documents in CoNLL-U: `# newdoc id = ID`, and then `# meta::NAME = VALUE` for each field."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from lexparse.io.formats.corpora.fields import encoded, json_text, plain_text
from lexparse.io.formats.frames import Documents, Frame
from lexparse.trees.batch import Batch

# What a comment cannot hold as it is, or what would be taken for such a value, is written as a string of JSON.
_NEEDS_QUOTES = re.compile(r'[\x00-\x1f\x7f\x85\u2028\u2029\ud800-\udfff]|^[\s"]|\s$|^$')
_NEWDOC = re.compile(rb"#[ \t]*newdoc(?:[ \t_]+id[ \t]*=[ \t]*(.*))?[ \t]*\n((?:#.*\n)*)")
_FIELD = re.compile(r'^#[ \t]*meta::("(?:[^"\\\n]|\\.)*"|[^=\n]*?) ?= ?(.*)', re.MULTILINE)


def _quoted(text: str) -> str:
    is_plain = text.isprintable() and text[:1] not in ' "' and text[-1] != " "  # much faster than the pattern
    return text if is_plain or not _NEEDS_QUOTES.search(text) else json_text(str(text))


def _unquoted(text: str) -> str:
    if (text := text.strip(" \t")).startswith('"'):
        with suppress(ValueError):
            return json.loads(text)
    return text


@lru_cache(maxsize=1024)
def _field_start(name: str) -> str:
    return f"# meta::{json_text(name) if '=' in name else _quoted(name)} = "


def document_comments(identifier: str, record: Mapping[str, Any], apart: tuple[str | None, ...] = ()) -> bytes:
    """Write a document's id and fields as comments, without the fields that are `apart` or null."""
    comments = f"# newdoc id = {_quoted(identifier)}\n"
    for name, value in record.items():
        if name not in apart and value is not None:
            comments += f"{_field_start(name)}{_quoted(plain_text(value))}\n"
    return encoded(comments)


def _begins_line(found: re.Match[bytes]) -> bool:
    return not found.start() or found.string[found.start() - 1] == ord("\n")


def last_document(text: bytes) -> bytes:
    """Find the comments that begin the last document of some CoNLL-U; empty if none begins there."""
    end = len(text)
    while (end := text.rfind(b"newdoc", 0, end)) >= 0:
        end = text.rfind(b"\n", 0, end) + 1
        if found := _NEWDOC.match(text, end):
            return found[0]
    return b""


def _document(found: re.Match[bytes] | None) -> tuple[str | None, dict[str, str]]:
    if not found or found[1] is None:
        return None, {}
    fields = _FIELD.findall(found[2].decode(errors="replace"))
    return _unquoted(found[1].decode(errors="replace")), {_unquoted(name): _unquoted(value) for name, value in fields}


def document_id(comments: bytes) -> str | None:
    """Read only the id from the comments that begin a document."""
    return _document(_NEWDOC.match(comments.partition(b"\n")[0] + b"\n"))[0]


def documents_of(batch: Batch, frame: Frame) -> Documents | None:
    """Find a batch's documents, in its frame or else in its comments. None if no sentence is in one."""
    if frame.documents is not None:
        return frame.documents
    starts = list(filter(_begins_line, _NEWDOC.finditer(batch.text))) if b"newdoc" in batch.text else []
    firsts = (np.searchsorted(batch.bounds, [found.start() for found in starts], "right") - 1).tolist()
    documents = list(map(_document, starts))
    if continues := firsts[:1] != [0]:
        documents, firsts = [_document(_NEWDOC.match(frame.open_document)), *documents], [0, *firsts]
    ids, records = zip(*documents, strict=True)
    if all(identifier is None for identifier in ids):
        return None
    return Documents(ids, records, [*firsts, batch.sentence_count], continues=continues, may_go_on=True)
