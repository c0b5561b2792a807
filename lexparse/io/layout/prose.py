"""The prose of a text: what is left when its layout has been read."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lexparse.io.layout._sections import Sign, suspect_sections
from lexparse.io.layout.edits import DROPPED

# Which steps suit each kind of chunk. A document's reader has taken out its markup, and may have found its blocks.
_SIGNS = {
    "typed": Sign.LINES | Sign.MARKUP | Sign.FOOTNOTE,
    "printed": Sign.LINES | Sign.FOOTNOTE,
    "blocks": int(Sign.FOOTNOTE),
}

Sections = list[tuple[int, int, int]]


class Prose(NamedTuple):
    text: bytes  # a blank line or U+2029 ends a paragraph, and any other line break is a space
    places: np.ndarray | None = None  # [character] -> its place in the typed text; None if none was dropped
    footnotes: np.ndarray | None = None  # [token, (start, end)] of footnote marks, in characters
    is_as_typed: bool = True

    def without_footnotes(self) -> bytes:
        """Return the text with spaces in place of the footnote marks."""
        if self.footnotes is None:
            return self.text
        text = self.text.decode()
        bounds = [0, *self.footnotes.ravel().tolist(), len(text)]
        pieces = (text[start:end] for start, end in zip(bounds, bounds[1:], strict=False))
        return "".join([" " * len(piece) if number % 2 else piece for number, piece in enumerate(pieces)]).encode()


def _edited(text: bytes, sections: Sections, sign: int, edit: Callable[[str], str]) -> bytes:
    """Edit the sections that show the sign. If none changes, the same object comes back."""
    pieces: list[bytes] = []
    done = 0
    for start, end, signs in sections:
        if signs & sign and (edited := edit(section := text[start:end].decode())) != section:
            pieces += text[done:start], edited.encode()
            done = end
    return b"".join([*pieces, text[done:]]) if pieces else text


def _footnotes(text: bytes, sections: Sections) -> np.ndarray | None:
    from lexparse.io.layout.footnotes import footnote_marks

    spans, done, characters = [], 0, 0
    for start, end, signs in sections:
        if signs & Sign.FOOTNOTE and (marks := footnote_marks(text[start:end].decode())):
            done, characters = start, characters + len(text[done:start].decode())
            spans += [(characters + first, characters + last) for first, last in marks]
    return np.array(spans, np.int32) if spans else None


def prose_of(typed: bytes, kind: str = "typed", commonness: Callable[[str], int] = lambda word: 0) -> Prose:
    """Read the layout of a text of whole sections. `kind` is a chunk's, and `commonness` helps to undo hyphenation.

    A step is imported only when a text needs it, since compiling its patterns would slow every start.
    """
    text, places, sections = typed, None, suspect_sections(typed)

    def shows(sign: int) -> bool:
        return bool(_SIGNS[kind] & sign) and any(signs & sign for _, _, signs in sections)

    def apply(sign: int, edit: Callable[[str], str]) -> None:
        nonlocal text, places, sections
        if (edited := _edited(text, sections, sign, edit)) is text:
            return
        if DROPPED.encode() in edited:
            codes = np.frombuffer(edited, np.uint8)
            kept = np.flatnonzero(codes[codes & 0xC0 != 0x80]).astype(np.int32)
            edited, places = edited.replace(DROPPED.encode(), b""), kept if places is None else places[kept]
        text, sections = edited, suspect_sections(edited)

    if shows(Sign.LINES):
        from lexparse.io.layout.lines import with_lines_read

        apply(Sign.LINES, partial(with_lines_read, commonness=commonness, has_markup=kind == "typed"))
    if shows(Sign.MARKUP):
        from lexparse.io.layout.inline import without_markup

        apply(Sign.MARKUP, without_markup)
    return Prose(text, places, _footnotes(text, sections) if shows(Sign.FOOTNOTE) else None, text is typed)
