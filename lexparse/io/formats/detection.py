"""Telling a file's format from its beginning."""

import re
import warnings
from importlib.util import find_spec

from lexparse.errors import error_at
from lexparse.io.formats.clues import DOCUMENT_EXTENSIONS, EXTENSIONS, HEAD_BYTES, ForeignFormat
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import extension_of, source_name

_CONTROLS = bytes([*range(9), *range(14, 27)])


def format_of(blocks: Blocks, may_be_text: bool) -> str:
    """Tell an open file's format: by its container, then by the extension of a document, and then by its text."""
    path, container, extension = blocks.path, blocks.container, extension_of(blocks.path)
    if container in ("parquet", "pdf") or extension == "parquet":
        return "pdf" if container == "pdf" else "parquet"
    if container == "ole" and extension in ("docx", "xlsx"):  # whose reader says that it is encrypted
        return extension
    if container == "zip":
        from lexparse.io.documents.office import office_format

        if name := office_format(blocks):
            return name
    head, name = blocks.head(HEAD_BYTES), DOCUMENT_EXTENSIONS.get(extension)
    if name == "pdf" and b"%PDF-" in head[:1024]:
        return name
    if path.name and b"\0" in head and 50 * len(head.translate(None, _CONTROLS)) < 49 * len(head):
        raise error_at(source_name(path), 1, "this is not text, nor a document that lexparse reads")
    if name == "markdown" and not (find_spec("markdown_it") and find_spec("selectolax")):
        advice = "for its prose alone, in lexparse's folder run pip install '.[documents]'"
        warnings.warn(f"{source_name(path)}: read as plain text; {advice}", stacklevel=1)
    elif name in ("html", "markdown", "subtitles") and may_be_text:
        return name
    try:
        # A table's header starts with a tab where its index has no name.
        if blocks.indent and may_be_text and detect_format(blocks.indent + head, True, extension) == "csv":
            return "csv"
        name = detect_format(head, may_be_text, extension, bool(path.text_field or path.id_field))
    except ForeignFormat as foreign:
        advice = "convert it, or if it is not that, name its format with --from"
        raise error_at(source_name(path), 1, f"this is {foreign}, which lexparse does not read; {advice}") from None
    if name == "text" and head and extension in ("json", "pdf", "docx", "xlsx", "ods"):
        cause = f"this does not begin as a .{extension} file does, and is read as plain text"
        warnings.warn(f"{source_name(path)}: {cause}; --from names its format", stacklevel=1)
    return name


def _is_plainly_prose(head: bytes) -> bool:
    """Recognize prose quickly: it starts with a word, and has no tabs, nor a table's delimiters in its first lines."""
    first_lines = b"\n".join(head.split(b"\n", 8)[:8])
    return (
        bool(re.match(rb"[A-Z]?[a-z \x80-\xff]", head))
        and b"\t" not in head
        and not re.search(rb'[,;|]["\w]', first_lines)
    )


def _is_plainly_conllu(head: bytes) -> bool:
    """Recognize CoNLL-U quickly: after any comments comes a word of ten columns, with a head or `_` in the seventh."""
    cells = next((line for line in head.split(b"\n", 50) if not line.startswith(b"# ")), b"").split(b"\t")
    return len(cells) == 10 and cells[0] == b"1" and (cells[6].isdigit() or cells[6] == b"_") and cells[8] == b"_"


def detect_format(head: bytes, may_be_text: bool, extension: str = "", names_fields: bool = False) -> str:
    """Tell a format from the `head` of a text, after any white space. With `names_fields` the user expects records."""
    head = head[:HEAD_BYTES]
    if may_be_text and not names_fields and extension not in EXTENSIONS and _is_plainly_prose(head):
        return "text"
    if _is_plainly_conllu(head):
        return "conllu"
    # Its many patterns would delay the start of each run.
    from lexparse.io.formats.signatures import matching_format

    return matching_format(head, may_be_text, extension, names_fields)
