"""From the pieces of a document's prose to batches, whose offsets point into the file again."""

import importlib
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lexparse.io.documents.pieces import NOWHERE, Piece
from lexparse.io.formats.conll import batch_of_conll, with_comments
from lexparse.io.formats.corpora._documents import relocate
from lexparse.io.formats.frames import Frame, Part, Tokenize
from lexparse.io.formats.text import LONGEST_STRETCH, text_chunks
from lexparse.io.streams.chunks import Chunk, character_count
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name
from lexparse.trees.batch import Batch

# The module of `io/documents/` and its function, for each format.
_READERS = {
    "html": ("html", "html_pieces"),
    "markdown": ("markdown", "markdown_pieces"),
    "subtitles": ("subtitles", "subtitle_pieces"),
    "docx": ("docx", "docx_pieces"),
    "pdf": ("pdf", "pdf_pieces"),
}
_SURROGATE = re.compile("[\ud800-\udfff]")


class Stretch(NamedTuple):
    """A piece as it lies in the extracted text, which is all of a document's pieces joined."""

    start: int
    end: int
    origin: int  # the offsets of the same in the file, or where that has none in the extracted text
    origin_end: int
    line: int
    label: str


class Extracted(NamedTuple):
    """The reader of a chunk of extracted text."""

    stretches: Sequence[Stretch]

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]:
        plain = tokenize(chunk, False)
        if not plain.word_count:
            return plain, Frame()
        *spans, lines, labels = zip(*self.stretches, strict=True)
        pages = np.array(lines, np.int64) if chunk.kind == "printed" else None
        conllu, firsts = relocate(plain.text, plain.bounds, np.array(spans, np.int64), pages)
        word_lines = np.repeat(np.array(lines, np.int32)[firsts], np.diff(plain.offsets))
        batch = replace(batch_of_conll(conllu, chunk.source), lines=word_lines)
        if any(labels):
            batch = with_comments(batch, [f"# {labels[first]}\n".encode() for first in firsts.tolist()])
        return batch, Frame()


def document_parts(blocks: Blocks, input_format: str) -> Iterator[Part]:
    """Read a document, and cut its prose as a file of that text would be cut."""
    module, function = _READERS[input_format]
    pieces = getattr(importlib.import_module(f"lexparse.io.documents.{module}"), function)(blocks)
    source, kind = source_name(blocks.path), "printed" if input_format == "pdf" else "blocks"
    rest, offset, stretches = "", 0, list[Stretch]()
    for group, is_last in _groups(pieces):
        starts = accumulate((len(piece.text) for piece in group), initial=offset + len(rest))
        stretches += [_stretch(piece, start) for piece, start in zip(group, starts, strict=False) if piece.line]
        text = _SURROGATE.sub("\ufffd", rest + "".join([piece.text for piece in group]))
        chunks = list(text_chunks(text.encode(), source))
        # The last two wait for more text, since the cut between them may be only where this group ends.
        done = len(text) if is_last else chunks[-2:][0].offset
        starts_of_stretches = [stretch.start for stretch in stretches]
        for chunk in chunks if is_last else chunks[:-2]:
            start = offset + chunk.offset
            first = max(bisect_right(starts_of_stretches, start) - 1, 0)
            own = stretches[first : bisect_right(starts_of_stretches, start + character_count(chunk.text))]
            if own and not chunk.text.decode().isspace():
                yield Part(chunk._replace(first_line=own[0].line, offset=start, kind=kind), Extracted(own))
        rest, offset = text[done:], offset + done
        del stretches[: max(bisect_right(starts_of_stretches, offset) - 1, 0)]


def _stretch(piece: Piece, start: int) -> Stretch:
    end = start + len(piece.text)
    origins = (start, end) if piece.start == NOWHERE else (piece.start, piece.end)
    return Stretch(start, end, *origins, piece.line, piece.label)


def _groups(pieces: Iterable[Piece]) -> Iterator[tuple[list[Piece], bool]]:
    """Gather pieces into groups of several chunks' length. The flag marks the last group."""
    group, size = [], 0
    for piece in pieces:
        group.append(piece)
        if (size := size + len(piece.text)) > 4 * LONGEST_STRETCH:
            yield group, False
            group, size = [], 0
    yield group, True
