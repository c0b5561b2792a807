"""A record's fields: which are its text and its id, and how values are written."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from json.encoder import encode_basestring
from typing import Any

from lexparse.errors import LexparseError, error_at

# Names are compared in lower case, without anything but letters and digits.
_TEXT_NAMES = {
    *("text", "texts", "content", "contents", "body", "sentence", "sentences", "document", "paragraph", "passage"),
    *("review", "comment", "message", "tweet", "post", "article", "abstract", "description", "utterance"),
    *("rawtext", "fulltext", "reviewtext", "reviewbody", "commenttext", "tweettext", "selftext", "transcript"),
}
_ID_NAMES = ("id", "docid", "documentid", "textid", "recordid", "uid", "uuid", "guid", "identifier")
_LINE_BREAKS = re.compile("[\x85\u2028\u2029]")  # which JSON allows, but which many programs split lines at

Wanted = tuple[str | None, str | None]  # the fields of the text and the id, where the user named them


class Number(str):
    """A number of JSON as it was typed, so that `1.10` and twenty digits come back the same."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def is_text_name(name: str) -> bool:
    return _plain(name) in _TEXT_NAMES


def usual_id_field(names: Iterable[str], text_field: str = "") -> str | None:
    """Find the field that is named as an id. Beside the text `review` or `review_text`, `review_id` is one too."""
    by_plain = {_plain(name): name for name in reversed(list(names)) if name != text_field}
    own = re.sub("(?:text|body)$", "", _plain(text_field)) + "id"
    return next((by_plain[name] for name in (*_ID_NAMES, own) if name in by_plain), None)


def choose_fields(
    names: Sequence[str], strings: Collection[str], wanted: Wanted, place: tuple[str, int]
) -> tuple[str, str | None]:
    """Choose the fields of the text and of the id. `strings` are those that may hold text; `place` is for errors."""
    listed = ", ".join(repr(name[:40]) for name in names[:40]) + ", …" * (len(names) > 40)

    def named(name: str | None, option: str) -> str | None:
        if name is None or name in names:
            return name
        if len(alike := [other for other in names if other.casefold() == name.casefold()]) != 1:
            raise error_at(*place, f"{option} names {name!r}, but the fields are {listed}")
        return alike[0]

    text, identifier = named(wanted[0], "--text-field"), named(wanted[1], "--id-field")
    if text is None:
        usual = [name for name in strings if is_text_name(name) and name != identifier]
        usual = [name for name in usual if _plain(name) == "text"] or usual
        if len(usual) != 1:
            raise error_at(*place, f"cannot tell which field is the text; name one of {listed} with --text-field")
        text = usual[0]
    return text, identifier or usual_id_field(names, text)


def columns_of_frame(frame: Any) -> tuple[Any, Any]:
    """Find a data frame's column of texts by its name, as in a CSV file, and that of its ids or else None."""
    names = [name for name in frame.columns if isinstance(name, str)]
    try:
        text, identifier = choose_fields(names, names, (None, None), ("", 0))
    except LexparseError:
        cause = f"cannot tell which column of this table is the text, of {', '.join(map(repr, names[:40]))}"
        raise LexparseError(f"{cause}; pass that column alone") from None
    return frame[text], frame[identifier] if identifier else None


def is_missing(value: Any) -> bool:
    """Tell whether a value is null or NaN, which pandas has for a missing text."""
    is_nan = math.isnan(value) if isinstance(value, float) else type(value) is Number and value == "NaN"
    return value is None or is_nan


def json_text(value: Any) -> str:
    """Write a value as JSON, on one line. NaN and the infinities, which JSON lacks, become null."""
    if type(value) is Number:
        return value if value[-1].isdigit() else "null"
    if isinstance(value, str):
        text = encode_basestring(value)
        return text if text.isascii() else _LINE_BREAKS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
    if isinstance(value, dict):
        return "{" + ", ".join([f"{json_text(str(name))}: {json_text(inner)}" for name, inner in value.items()]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "null"
    return str(value).lower() if isinstance(value, int | float) else json_text(plain_text(value))


def plain_text(value: Any) -> str:
    """Write a value for a cell or a comment: a string as it is, nothing for null, and what is nested as JSON."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, dict | list | tuple | bool):
        return json_text(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def encoded(text: str) -> bytes:
    """Encode as UTF-8. Half of a surrogate pair, which only an escape of JSON can give, is written as that escape."""
    return text.encode(errors="backslashreplace")


def free_name(name: str, taken: Collection[str]) -> str:
    """Make a field's name differ from those that are `taken`: `label` becomes `doc_label`."""
    while name in taken:
        name = f"doc_{name}"
    return name
