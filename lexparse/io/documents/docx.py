"""The prose of a Word document: its body with tracked changes accepted, and then its footnotes and endnotes.

Python's own XML parser streams it. python-docx would hold the whole tree, and passes over insertions and text boxes.
"""

from collections.abc import Iterator
from xml.parsers import expat

from lexparse.errors import LexparseError
from lexparse.io.documents.office import open_office, part_blocks
from lexparse.io.documents.pieces import Break, Piece, flowed, is_prose
from lexparse.io.streams.archives import Archive
from lexparse.io.streams.opening import Blocks

_BODIES = ("word/document.xml", "word/document2.xml")
_NOTES = ("word/footnotes.xml", "word/endnotes.xml")
# Deleted and moved text, a second copy of each text box, a formula, a reading aid, and the former look of a run.
_SKIPPED = {"del", "moveFrom", "Fallback", "oMath", "rt", "rPrChange", "tabs"}
_CHARACTERS = {"tab": " ", "ptab": " ", "noBreakHyphen": "-"}


def docx_pieces(blocks: Blocks) -> Iterator[Piece]:
    archive = open_office(blocks)
    if not set(_BODIES) & set(archive.names):
        raise LexparseError(f"{archive.path}: this is no Word document, as it has no {_BODIES[0]}")
    return flowed(item for name in (*_BODIES, *_NOTES) if name in archive.names for item in _items(archive, name))


class _Collector:
    """Handles the events of one part's XML. What is `done` may be taken away at any time."""

    def __init__(self) -> None:
        self.done: list[Piece | Break] = []
        self._paragraphs: list[list[Piece | Break]] = []  # a text box opens one within another
        self._cells: list[list[Piece | Break]] = []
        self._skipped = self._number = 0
        self._is_text = self._is_hidden = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if self._skipped or name in _SKIPPED:
            self._skipped += 1
        elif name == "t":
            self._is_text = True
        elif name in ("r", "vanish"):
            self._is_hidden = name == "vanish" and not {"0", "false", "off"} & set(attributes.values())
        elif name == "p":
            self._paragraphs.append([])
            self._number += 1
        elif name == "tc":
            self._cells.append([])
        elif name in _CHARACTERS:
            self._add(Piece(_CHARACTERS[name], line=self._number))
        elif name in ("br", "cr"):
            self._add(Break.LINE)

    def text(self, text: str) -> None:
        if self._is_text and not self._skipped:
            self._add(Piece(text, line=self._number))

    def _add(self, item: Piece | Break) -> None:
        if self._paragraphs and not self._is_hidden:
            self._paragraphs[-1].append(item)

    def end(self, name: str) -> None:
        name, self._is_text = name.rpartition(":")[2], False
        if self._skipped:
            self._skipped -= 1
        elif name == "p":
            (self._cells[-1] if self._cells else self.done).extend([*self._paragraphs.pop(), Break.BLOCK])
        elif name == "tc" and is_prose(cell := self._cells.pop()):
            self.done += cell


def _items(archive: Archive, name: str) -> Iterator[Piece | Break]:
    def refuse(*_: object) -> None:
        raise LexparseError(f"{archive.path}: {name} has a DOCTYPE, which could declare entities, and is not read")

    parser, collector = expat.ParserCreate(), _Collector()
    parser.StartElementHandler, parser.EndElementHandler = collector.start, collector.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler, parser.buffer_text = collector.text, refuse, True
    try:
        for block in part_blocks(archive, name):
            parser.Parse(block)
            yield from collector.done
            collector.done.clear()
        parser.Parse(b"", True)
    except LexparseError:
        raise
    except (expat.ExpatError, ValueError, LookupError) as error:  # the last two for an encoding that it declares
        raise LexparseError(f"{archive.path}: the document is damaged: {name}: {error}") from None
    yield from collector.done
