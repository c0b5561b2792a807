"""What every reader of documents yields: pieces of text, each with its place in the file."""

import re
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

from lexparse.errors import error_at
from lexparse.io.streams.chunks import MAX_DOCUMENT_BYTES, after_last_line, chunks_of
from lexparse.io.streams.opening import Blocks

BLOCK_END = "\u2029\n\n"  # the paragraph separator tells the layout stage that no sentence goes on past it
NOWHERE = -1

_RUN = re.compile(r"[^ ]+(?: [^ ]+)* ?|^ ")
_CONTROLS = re.compile(r"[\0-\x1a\x1c-\x1f\x85\u2028\u2029]")
_SENTENCE_END = re.compile(r"[^\W\d_]{2}[\"'”’)]?[.!?。！？…][\"'”’)]?$")
_UNSPACED = re.compile(r"[\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff]{10}")


class Piece(NamedTuple):
    """A stretch of prose. Unless it is one decoded entity, its characters stand one after another in the file."""

    text: str
    start: int = NOWHERE  # the offset of its first character in a file of text; other files have no offsets
    end: int = NOWHERE
    line: int = 0  # or its page or paragraph, where the file has no lines
    label: str = ""  # a comment for the sentences that start in it, such as `page = 3`


class Break(Enum):
    BLOCK = "the end of a paragraph, heading, item or cell"
    LINE = "a forced line break, which a sentence may go on after"


def flowed(items: Iterable[Piece | Break]) -> Iterator[Piece]:
    """Lay pieces out with each block on one line: white space collapses, as in a browser, and `BLOCK_END` follows.

    A forced line break ends the block too, unless a small letter comes next.
    """
    is_open = has_space = False
    pending: Break | None = None
    for item in items:
        if isinstance(item, Break):
            pending = Break.BLOCK if pending else item  # two line breaks are a blank line
            continue
        text = item.text if item.text.isprintable() else _CONTROLS.sub(" ", item.text)
        if not text or text.isspace():
            if text and is_open and not (has_space or pending):
                yield Piece(" ")
                has_space = True
            continue
        if pending and is_open:
            is_open = pending is Break.LINE and text.lstrip()[0].islower()
            if not (is_open and has_space):
                yield Piece(" " if is_open else BLOCK_END)
            has_space = True
        if text is item.text and "  " not in text and (text[0] != " " or (is_open and not has_space)):
            yield item
        else:
            for run in _RUN.finditer(text):
                if run[0] != " " or (is_open and not has_space):
                    start = NOWHERE if item.start == NOWHERE else item.start + run.start()
                    yield Piece(run[0], start, start + len(run[0]), item.line, item.label)
        is_open, has_space, pending = True, text[-1] == " ", None
    if is_open:
        yield Piece(BLOCK_END)


def is_prose(cell: Iterable[Piece | Break]) -> bool:
    """Tell whether a table's cell holds a sentence, rather than a number, a name or a heading."""
    text = "".join(item.text if isinstance(item, Piece) else " " for item in cell).strip()
    words = sum(any(map(str.isalpha, word)) for word in text.split(maxsplit=50))
    return words >= 4 or bool(words >= 2 and _SENTENCE_END.search(text[-8:]) or _UNSPACED.search(text))


def whole_text(blocks: Blocks, kind: str) -> str:
    """Read all of a file that its library cannot take in parts. `kind` names the format, for the error."""
    texts, size = [], 0
    for chunk in chunks_of(blocks, after_last_line, as_typed=True, of_records=True):
        if (size := size + len(chunk.text)) > MAX_DOCUMENT_BYTES:
            raise error_at(chunk.source, 1, f"{kind} is held whole, and may have {MAX_DOCUMENT_BYTES >> 20} MB")
        texts.append(chunk.decoded())
    return "".join(texts)
