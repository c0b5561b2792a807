"""Telling a file's format from its beginning."""

import re

from lexparse.io.formats.clues import EXTENSIONS, HEAD_BYTES


def _is_plainly_prose(head: bytes) -> bool:
    """It starts with a word, and has neither tabs nor, where a header could be, the delimiters of a table."""
    first_lines = b"\n".join(head.split(b"\n", 8)[:8])
    return (
        bool(re.match(rb"[A-Z]?[a-z \x80-\xff]", head))
        and b"\t" not in head
        and not re.search(rb'[,;|]["\w]', first_lines)
    )


def _is_plainly_conllu(head: bytes) -> bool:
    """After any comments comes a first word with ten columns, and a head or `_` in the seventh."""
    cells = next((line for line in head.split(b"\n", 50) if not line.startswith(b"# ")), b"").split(b"\t")
    return len(cells) == 10 and cells[0] == b"1" and (cells[6].isdigit() or cells[6] == b"_") and cells[8] == b"_"


def detect_format(head: bytes, may_be_text: bool, extension: str = "", names_fields: bool = False) -> str:
    """`head` starts after any white space. `names_fields` tells that the user expects records."""
    head = head[:HEAD_BYTES]
    if may_be_text and not names_fields and extension not in EXTENSIONS and _is_plainly_prose(head):
        return "text"
    if _is_plainly_conllu(head):
        return "conllu"
    # Its many patterns would delay the start of each run.
    from lexparse.io.formats.signatures import matching_format

    return matching_format(head, may_be_text, extension, names_fields)
