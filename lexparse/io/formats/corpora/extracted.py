"""From the pieces of a document's prose to batches, whose offsets point into the file again."""

import importlib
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
from lexparse.io.formats.text import LONGEST_STRETCH, last_text_cut
from lexparse.io.streams.chunks import Chunk, character_count, without_halves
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
    data, offset, stretches = b"", 0, list[Stretch]()  # what is not in a part yet, and where that starts
    end = 0
    for group, is_last in _groups(pieces):
        *starts, end = accumulate((len(piece.text) for piece in group), initial=end)
        # White space that a reader put in has no line, and no token starts there.
        stretches += [_stretch(piece, start) for piece, start in zip(group, starts, strict=True) if piece.line]
        data += without_halves("".join([piece.text for piece in group]))[0] + b"\n" * is_last
        while len(data) > (0 if is_last else 3 * LONGEST_STRETCH):
            cut = last_text_cut(data[:LONGEST_STRETCH]) or last_text_cut(data[: 3 * LONGEST_STRETCH]) or len(data)
            text, data, start = data[:cut], data[cut:], offset
            offset += character_count(text)
            count = bisect_right(stretches, (offset,))
            if count and not text.decode().isspace():
                yield Part(Chunk(text, source, stretches[0].line, start, kind=kind), Extracted(stretches[:count]))
            del stretches[: max(count - 1, 0)]  # the last may go on in the next part


def _stretch(piece: Piece, start: int) -> Stretch:
    end = start + len(piece.text)
    origins = (start, end) if piece.start == NOWHERE else (piece.start, piece.end)
    return Stretch(start, end, *origins, piece.line, piece.label)


def _groups(pieces: Iterable[Piece]) -> Iterator[tuple[list[Piece], bool]]:
    """Gather pieces into groups of about a chunk's length. The flag marks the last group."""
    group, size = [], 0
    for piece in pieces:
        group.append(piece)
        if (size := size + len(piece.text)) > LONGEST_STRETCH:
            yield group, False
            group, size = [], 0
    yield group, True
