"""The prose of a Markdown file, by way of markdown-it-py: CommonMark, with GitHub's tables and struck-out text.

The library gives each block's lines. Within those, each run of text is looked for after the one before it.
"""

import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from lexparse.errors import error_at
from lexparse.io.documents.html import html_items
from lexparse.io.documents.pieces import Break, Piece, flowed, is_prose, whole_text
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name
from lexparse.util.extras import import_extra

_MAX_DEPTH = 100
_FRONT_MATTER = re.compile(r"(---|\+\+\+) *\n(?=[\w\"-]+ *[:=]|#.*\n[\w-]+ *[:=])(?s:.*?)\n(?:\1|\.\.\.) *\n")
# Extensions that CommonMark leaves as text. A footnote is made a list item, or it would pass for a link.
_FOOTNOTE = re.compile(r"^\[\^[^\]\s]{1,60}\]:", re.MULTILINE)
_NOT_WORDS = re.compile(r"\[\^[^\]\s]{1,60}\]|^\[[ xX]\] |^\[![A-Z]+\]$| \{#[\w-]+\}$")
_TARGET = re.compile(r"[^\]]{,9}\](?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\])?")  # what is left of a link after its text
_UNSEEN = re.compile(r"<(/?)(?:script|style|template)\b", re.IGNORECASE)


def markdown_pieces(blocks: Blocks) -> Iterator[Piece]:
    parser = import_extra("markdown_it", "documents").MarkdownIt("commonmark", {"maxNesting": _MAX_DEPTH})
    return flowed(
        _items(parser.enable(["table", "strikethrough"]), whole_text(blocks, "Markdown"), source_name(blocks.path))
    )


def _items(parser: Any, source: str, name: str) -> Iterator[Piece | Break]:
    line_starts = [0, *accumulate(len(line) + 1 for line in source.split("\n"))]
    text = _FOOTNOTE.sub("-", source.replace("\r\n", "\n"))
    if front := _FRONT_MATTER.match(text):
        text = "\n" * front[0].count("\n") + text[front.end() :]
    # Blocks are parsed at once, since a link may be defined anywhere. Their insides wait, which saves memory.
    tokens: list[Any] = []
    links: dict[str, Any] = {}
    parser.block.parse(text, parser, links, tokens)
    position, is_cell = 0, False
    for token in tokens:
        if token.level >= _MAX_DEPTH - 1 and token.map:  # the library would drop what lies deeper
            raise error_at(name, token.map[0] + 1, "lists or quotations are nested too deeply; try --from text")
        if token.type in ("inline", "html_block") and token.map:
            line, start, end = token.map[0] + 1, line_starts[token.map[0]], line_starts[token.map[1]]
            if token.type == "html_block":
                # Within a quotation its lines start with ">", which only the token's content is without.
                typed = re.sub(r"(?m)^[ >]+", lambda marks: " " * len(marks[0]), source[start:end])
                yield from html_items(typed[(skip := max(typed.find("<"), 0)) :], start + skip, line)
            else:
                first_line = token.content.partition("\n")[0]
                position = max(source.find(first_line, max(position, start), end), position, start)
                items = list(
                    _inline_items(parser.inline.parse(token.content, parser, links, []), source, position, end)
                )
                position = max([position, *(item.end for item in items if isinstance(item, Piece))])
                if not is_cell or is_prose(items):
                    yield from (item._replace(line=line) if isinstance(item, Piece) else item for item in items)
            yield Break.BLOCK
        is_cell = token.type in ("td_open", "th_open")


def _inline_items(tokens: list[Any], source: str, position: int, end: int) -> Iterator[Piece | Break]:
    """Yield the text of one block, which stands in `source[position:end]`."""

    def passed(typed: str) -> int:
        nonlocal position
        start = source.find(typed, position, end)
        start, position = (start, start + len(typed)) if start >= 0 else (position, position)
        return start

    is_seen = True
    for token in tokens:
        if token.type == "text" and is_seen:
            for text in filter(None, _NOT_WORDS.split(token.content)):
                yield Piece(text, start := passed(text), start + len(text))
        elif token.type == "code_inline" and is_seen:
            for text in re.findall(r"\S+|\s", token.content):  # it may span lines
                yield Piece(" ") if text.isspace() else Piece(text, start := passed(text), start + len(text))
        elif token.type == "text_special" and is_seen:  # an entity or an escape
            yield Piece(token.content, start := passed(token.markup), start + len(token.markup))
        elif token.type in ("softbreak", "hardbreak"):
            yield Piece(" ") if token.type == "softbreak" else Break.LINE
        elif token.type == "html_inline":
            passed(token.content)
            if unseen := _UNSEEN.match(token.content):
                is_seen = bool(unseen[1])
            if re.match(r"</?(?:br|p|li|div)\b", token.content, re.IGNORECASE):
                yield Break.LINE
        elif token.type == "image" or (token.type == "link_close" and token.markup != "autolink"):
            passed(f"![{token.content}" if token.type == "image" else "")
            position = target.end() if (target := _TARGET.match(source, position, end)) else position
