"""Reading a request's body, and the parameters in a query, a form, multipart or JSON.

Starlette's own readers put other characters in place of bad bytes, and take a multipart body that was cut off.
"""

import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.requests import ClientDisconnect
from starlette.types import Receive, Scope

from lexparse.server.limits import Refusal, Ticket
from lexparse.tasks.answers.questions import quoted

_MOST_PARAMETERS = 32
_FORM, _MULTIPART = b"application/x-www-form-urlencoded", b"multipart/form-data"
_CHARSETS = {b"utf-8": "UTF-8", b"utf8": "UTF-8", b"us-ascii": "UTF-8", b"iso-8859-1": "ISO-8859-1"}
_TOO_MANY = f"A request may have {_MOST_PARAMETERS} arguments."


class Sent(NamedTuple):
    """What a client sent, before it is decoded."""

    query: bytes
    content_type: bytes
    body: bytes


async def receive_request(scope: Scope, receive: Receive, ticket: Ticket) -> Sent:
    """Read a request's body, or refuse it as soon as it is known to be too large or to have no room."""
    headers, query = dict(scope["headers"]), scope["query_string"]
    if headers.get(b"content-encoding", b"identity").lower() != b"identity":
        raise Refusal(400, "The body must not be compressed.")
    if (declared := headers.get(b"content-length", b"")).isdigit():
        # Only what has arrived keeps its room, so that a slow client cannot hold more than it has sent.
        ticket.claim(len(query) + int(declared[:20]))
        ticket.release()
    parts, size, has_more = [], len(query), True
    while has_more:
        message = await receive()
        if message["type"] != "http.request":
            raise ClientDisconnect
        parts.append(message.get("body", b""))
        size, has_more = size + len(parts[-1]), message.get("more_body", False)
        ticket.claim(size)
    return Sent(query, headers.get(b"content-type", _FORM), b"".join(parts))


def json_fields(sent: Sent) -> object:
    """Decode a body as JSON, whatever type it claims to have: `curl -d` calls everything a form."""
    if sent.query:
        raise Refusal(400, "Options go into the JSON body, not into the URL.")
    try:
        return json.loads(sent.body)
    except (ValueError, RecursionError) as error:
        raise Refusal(400, f"The body is not JSON: {error}") from None


def parameters(sent: Sent) -> dict[str, str]:
    """Decode the parameters of the query and of the body. One without a value has the empty string."""
    found = _decoded(_form_pairs(sent.query), "UTF-8") if sent.query else {}
    if not sent.body:
        return found
    kind, options = (_FORM, {}) if sent.content_type == _FORM else parse_options_header(sent.content_type)
    if kind.lower() == _MULTIPART:
        return found | _decoded(_multipart_pairs(sent.body, options.get(b"boundary", b"")), "UTF-8")
    if kind.lower() != _FORM:
        raise Refusal(400, f"The body must be {_FORM.decode()} or {_MULTIPART.decode()}.")
    if not (charset := _CHARSETS.get(options.get(b"charset", b"utf-8").lower())):
        raise Refusal(400, "The form's charset must be UTF-8.")
    return found | _decoded(_form_pairs(sent.body), charset)


def _decoded(pairs: Iterable[tuple[bytes, bytes]], charset: str) -> dict[str, str]:
    found = {}
    for name, value in pairs:
        try:
            found[name.decode(charset, "replace")] = value.decode(charset)
        except UnicodeDecodeError as error:
            argument = quoted(name.decode(charset, "replace"))
            raise Refusal(400, f"The argument {argument} is not UTF-8, at its byte {error.start}.") from None
    return found


def _form_pairs(form: bytes) -> Iterator[tuple[bytes, bytes]]:
    if len(items := form.replace(b"+", b" ").split(b"&", _MOST_PARAMETERS)) > _MOST_PARAMETERS:
        raise Refusal(400, _TOO_MANY)
    for item in filter(None, items):
        name, _, value = item.partition(b"=")
        yield (_unquoted(name), _unquoted(value)) if b"%" in item else (name, value)


def _unquoted(value: bytes) -> bytes:
    try:
        # urllib loops in Python over the escapes, and would hold up other requests for the length of a large form.
        return value.replace(b"\\", b"\\\\").replace(b"%", b"\\x").decode("unicode_escape").encode("latin-1")
    except UnicodeDecodeError:  # a percent sign that begins no escape stands for itself
        return unquote_to_bytes(value)


class _Parts:
    """Collects the parts of a multipart body from the parser's callbacks."""

    def __init__(self) -> None:
        self.parts: list[tuple[bytearray, bytearray]] = []  # the header lines of each, and its content
        self.is_whole = False

    def begin(self) -> None:
        if len(self.parts) == _MOST_PARAMETERS:
            raise Refusal(400, _TOO_MANY)
        self.parts.append((bytearray(), bytearray()))

    def add_header_name(self, data: bytes, start: int, end: int) -> None:
        self.parts[-1][0].extend(b"\n" + data[start:end].lower() + b":")

    def add_header_value(self, data: bytes, start: int, end: int) -> None:
        self.parts[-1][0].extend(data[start:end])

    def add_content(self, data: bytes, start: int, end: int) -> None:
        self.parts[-1][1].extend(data[start:end])

    def end(self) -> None:
        self.is_whole = True


def _multipart_pairs(body: bytes, boundary: bytes) -> Iterator[tuple[bytes, bytes]]:
    if not boundary:
        raise Refusal(400, "The multipart body has no boundary in its Content-Type.")
    parts = _Parts()
    try:
        parser = MultipartParser(
            boundary,
            {
                "on_part_begin": parts.begin,
                "on_header_field": parts.add_header_name,
                "on_header_value": parts.add_header_value,
                "on_part_data": parts.add_content,
                "on_end": parts.end,
            },
        )
        parser.write(body)
    except FormParserError:
        raise Refusal(400, "The multipart body is malformed.") from None
    if not parts.is_whole:
        raise Refusal(400, "The multipart body ends before its last boundary.")
    for lines, content in parts.parts:
        headers = dict(line.partition(b":")[::2] for line in bytes(lines).split(b"\n"))
        if (name := parse_options_header(headers.get(b"content-disposition"))[1].get(b"name")) is None:
            raise Refusal(400, "A part of the multipart body has no name.")
        if headers.get(b"content-transfer-encoding", b"8bit").strip().lower() not in (b"7bit", b"8bit", b"binary"):
            raise Refusal(400, "A part's Content-Transfer-Encoding must be 7bit, 8bit or binary.")
        yield name, bytes(content)
