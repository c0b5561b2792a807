"""XML as small elements that know their line. There is no DTD, so no entity is expanded and nothing is fetched."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from xml.parsers import expat

from lexparse.errors import LexparseError, error_at
from lexparse.io.streams.chunks import MAX_DOCUMENT_BYTES, Chunk

MAX_DEPTH = 2000


@dataclass(slots=True)
class Element:
    name: str  # without its namespace
    attributes: dict[str, str]
    source: str
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, name: str) -> list["Element"]:
        return [child for child in self.children if child.name == name]

    def find(self, name: str) -> "Element | None":
        return next((child for child in self.children if child.name == name), None)

    def error(self, cause: str) -> LexparseError:
        return error_at(self.source, self.line, cause)


def read_xml(chunks: Iterable[Chunk], source: str) -> Element:
    parser, stack, size = expat.ParserCreate("utf-8"), [Element("", {}, source, 1)], 0
    texts: list[list[str]] = [[]]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = Element(name.rpartition(":")[2], attributes, source, parser.CurrentLineNumber)
        if len(stack) > MAX_DEPTH:
            raise element.error(f"the XML is nested more than {MAX_DEPTH} deep")
        stack[-1].children.append(element)
        stack.append(element)
        texts.append([])

    def end(_: str) -> None:
        stack.pop().text = "".join(texts.pop()).strip()

    def refuse(*_: object) -> None:
        raise error_at(source, parser.CurrentLineNumber, "a DOCTYPE is not allowed, since it could declare entities")

    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, refuse
    parser.CharacterDataHandler, parser.buffer_text = lambda text: texts[-1].append(text), True
    try:
        for chunk in chunks:
            chunk.check()
            # A declaration must come first, but blank lines before it do no harm.
            parser.Parse(chunk.text if size else chunk.text.lstrip())
            if (size := size + len(chunk.text)) > MAX_DOCUMENT_BYTES:
                raise chunk.error(0, f"an XML file may have {MAX_DOCUMENT_BYTES >> 20} MB")
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise error_at(source, error.lineno, f"the XML is malformed: {expat.ErrorString(error.code)}") from None
    return stack[0].children[0]
