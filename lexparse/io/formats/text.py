"""Where raw text may be cut, and users' lists of abbreviations.

The cuts depend on the text alone, so that all ways to divide a file parse alike.
"""

import re
from collections.abc import Iterator

from lexparse.errors import error_at
from lexparse.io.layout._sections import last_section_end
from lexparse.io.streams.chunks import Chunk, character_count
from lexparse.io.streams.paths import source_name
from lexparse.io.streams.tables import numbered_lines
from lexparse.util.files import FilePath

LONGEST_STRETCH = 1 << 16  # bytes of a paragraph that are split into sentences together

_SPACE = re.compile(rb"\s*")
# The likeliest end of a sentence first, and in the end any place between two characters.
_LAST_RESORTS = [
    re.compile(b".*" + pattern, re.DOTALL)
    for pattern in (
        rb"\S[^\S\n]*\n(?=[^\S\n]*\n)",
        rb"[a-z\x80-\xbf]{4}[.!?]\s+(?=[A-Z\xc3-\xd0])",
        rb"\xe3\x80\x82(?=[\xe4-\xe9])",
        rb"\n(?=\S)",
        rb"\s(?=\S)",
        rb".(?=[^\x80-\xbf])",
        rb".",
    )
]


def last_text_cut(text: bytes) -> int:
    """Find the last place to cut: after a section (see `io/layout`), or within an overlong one. 0 for none."""
    cut = 0
    while True:
        start = _SPACE.match(text, cut).end()  # type: ignore[union-attr]
        end = start + LONGEST_STRETCH
        if section_end := last_section_end(text, start, end):
            cut = section_end
        elif cut or end >= len(text):
            # Of endless white space, the last line break stays to mark the paragraph.
            return cut or (start > LONGEST_STRETCH) * max(text.rfind(b"\n", 0, start), start - LONGEST_STRETCH)
        else:
            return next(found for pattern in _LAST_RESORTS if (found := pattern.match(text, start, end))).end()


def begins_paragraph(chunk: Chunk) -> bool:
    return chunk.offset == 0 or b"\n" in _SPACE.match(chunk.text)[0]  # type: ignore[index]


def text_chunks(text: bytes, source: str) -> Iterator[Chunk]:
    """Cut a text that is in memory into chunks."""
    text, start, line, offset = text + b"\n", 0, 1, 0
    while start < len(text):
        window = text[start : start + 3 * LONGEST_STRETCH]
        piece = window[: last_text_cut(window) or None]
        yield Chunk(piece, source, line, offset)
        start, line, offset = start + len(piece), line + piece.count(b"\n"), offset + character_count(piece)


def read_abbreviations(path: FilePath) -> list[str]:
    """Read a file with one abbreviation a line, with or without its final stop."""
    abbreviations = []
    for number, line in numbered_lines(path):
        if "," in line or ";" in line or not line.strip().rstrip(".")[-1:].isalpha():
            raise error_at(source_name(path), number, f"expected one abbreviation, such as Dept., not {line[:40]!r}")
        abbreviations.append(line.strip())
    return abbreviations
