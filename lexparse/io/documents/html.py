"""The prose of an HTML page, by way of selectolax, which builds the tree that a browser would.

Its nodes do not say where they stood. So before parsing, each run of text gets a mark with its offset. A mark that
lands in a comment, a script or an attribute is dropped with those.
"""

import re
from collections.abc import Iterator
from typing import Any

from lexparse.io.documents.pieces import Break, Piece, flowed, is_prose, whole_text
from lexparse.io.streams.opening import Blocks
from lexparse.util.extras import import_extra

_MARK = "\ufdd0"  # a noncharacter, which Unicode keeps for such use
_MARKED = re.compile(f"{_MARK}([0-9]+)(?:-([0-9]+))?{_MARK}")
_BEFORE_TEXT = re.compile(r">\s*(?=[^\s<]|<(?![A-Za-z/!?]))|&#?[A-Za-z0-9]+;?")
_NOT_PROSE = {
    *("head", "title", "script", "style", "template", "noscript", "noframes", "noembed", "nav", "svg", "math"),
    *("iframe", "object", "canvas", "audio", "video", "select", "datalist", "textarea", "button", "rt", "rp"),
}
_BLOCKS = {
    *("p", "div", "h1", "h2", "h3", "h4", "h5", "h6", "li", "ul", "ol", "dl", "dt", "dd", "blockquote", "pre", "hr"),
    *("table", "tr", "td", "th", "caption", "section", "article", "aside", "header", "footer", "main", "nav"),
    *("figure", "figcaption", "address", "details", "summary", "form", "fieldset", "legend", "center", "dialog"),
    *("hgroup", "menu", "select", "textarea", "button"),
}
_JUDGED = {"td", "th", "pre", "sup"}  # whether these are prose depends on what they hold
_INVISIBLE = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_CODE = re.compile(r"[{}=_\\$<>|#]|\w\(")
_NOTE_MARK = re.compile(r"\s*\[[^\]]{1,30}\]\s*|[\d\s,–*†‡-]+")


def html_pieces(blocks: Blocks) -> Iterator[Piece]:
    import_extra("selectolax.lexbor", "documents")
    return flowed(html_items(whole_text(blocks, "HTML")))


def _with_marks(html: str) -> str:
    def marked(found: re.Match[str]) -> str:
        start, end = found.start() - 1, found.end() - 1
        if found[0][0] == "&":
            return f"{_MARK}{start}-{end}{_MARK}{found[0]}{_MARK}{end}{_MARK}"
        return f"{found[0]}{_MARK}{end}{_MARK}"

    # The parser would make one character of CRLF. A first ">" gets text at the very start its mark.
    return _BEFORE_TEXT.sub(marked, ">" + html.replace("\r", " ").replace(_MARK, "\ufffd"))[1:]


def _is_hidden(node: Any) -> bool:
    attributes = node.attributes
    return "hidden" in attributes or bool("style" in attributes and _INVISIBLE.search(attributes["style"] or ""))


def _is_kept(node: Any, items: list[Piece | Break], first: int) -> bool:
    """Tell whether a table cell, `<pre>` or `<sup>` holds prose to keep, and not data, code or a footnote mark."""
    if len(items) - first > 200:  # so many runs are a page within a cell, or highlighted code
        return node.tag != "pre" or not node.css_first("code, span")
    if node.tag in ("td", "th"):
        return is_prose(items[first:])
    text = "".join(item.text for item in items[first:] if isinstance(item, Piece))
    if node.tag == "pre":
        return is_prose(items[first:]) and not node.css_first("code") and 100 * len(_CODE.findall(text)) <= len(text)
    before = items[first - 1] if first else None
    follows_stop = isinstance(before, Piece) and before.text.endswith(tuple('.,;:!?"”'))
    return not (_NOTE_MARK.fullmatch(text) and (follows_stop or "[" in text or node.css_first("a")))


def _paragraphs(piece: Piece) -> Iterator[Piece | Break]:
    """Cut preformatted text at its blank lines."""
    start = piece.start
    for text in re.split(r"(?<=\n)(?= *\n)", piece.text):
        if start > piece.start:
            yield Break.BLOCK
        yield piece if text == piece.text else Piece(text, start, start + len(text), piece.line)
        start += len(text)


def html_items(html: str, offset: int = 0, line: int = 1) -> list[Piece | Break]:
    """List the text and the breaks of a page, or of a part of a file that starts at `offset`, on `line`."""
    tree = import_extra("selectolax.lexbor", "documents").LexborHTMLParser(_with_marks(html))
    items: list[Piece | Break] = []
    above: list[tuple[Any, str, int]] = []  # the open elements, each with its tag and the number of items before it
    node, counted = tree.body and tree.body.child, 0
    while node is not None or above:
        if node is None:
            node, tag, first = above.pop()
            if tag in _JUDGED and not _is_kept(node, items, first):
                del items[first:]
        elif (tag := node.tag) == "-text":
            space, *runs = _MARKED.split(node.text_content)
            if space:
                items.append(Piece(space))
            for place in range(0, len(runs), 3):
                if text := runs[place + 2]:
                    start = int(runs[place])
                    end = int(runs[place + 1] or start + len(text))
                    if start > counted:
                        line, counted = line + html.count("\n", counted, start), start
                    piece = Piece(text, offset + start, offset + end, line)
                    items += _paragraphs(piece) if above and above[-1][1] == "pre" else (piece,)
        elif tag == "br":
            items.append(Break.LINE)
        elif node.child is not None and tag not in _NOT_PROSE and not _is_hidden(node):
            items += [Break.BLOCK] * (tag in _BLOCKS)
            above.append((node, tag, len(items)))
            node = node.child
            continue
        if tag in _BLOCKS:
            items.append(Break.BLOCK)
        node = node.next
    return items
