"""The vertical format of CWB and Sketch Engine: structure tags, and between them a token a line, or running text."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lexparse.errors import error_at
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.conllu_plus import attribute, joined_misc
from lexparse.io.formats.corpora.prevertical import RunningText
from lexparse.io.formats.corpora.records import byte_fault, lenient_text
from lexparse.io.formats.corpora.tags import (
    BLOCKS,
    SENTENCES,
    TAG,
    TREE_COLUMNS,
    Place,
    Style,
    attributes_of,
    find_style,
    marked_documents,
    name_of,
    opens,
    unescaped,
)
from lexparse.io.formats.frames import Frame, Part, Reject, Structure, Tokenize
from lexparse.io.formats.text import LONGEST_STRETCH, last_text_cut
from lexparse.io.streams.chunks import Chunk, chunks_of
from lexparse.io.streams.opening import Blocks
from lexparse.trees.batch import EMPTY, Batch

_FINAL = re.compile(r"[.!?…。！？؟।]+")
_CLOSING = re.compile(r"""[.!?…。！？"'”’»)\]」]+""")
_PARAGRAPH = re.compile(r"<p[ >]")
_CONTROL = re.compile("[\t\r\n]")
_CLOSERS = rb"(?:[ \t]*</[^<>\n]*>[ \t\r]*\n)*"
_LAST_SENTENCE = re.compile(rb".*</(?:s|seg|sentence)>[ \t\r]*\n" + _CLOSERS, re.DOTALL | re.IGNORECASE)
_LAST_UNMARKED = re.compile(rb".*\n(?:</p>\r?\n|\r?\n|[.!?](?:\t[^\n]*)?\r?\n(?=\w))" + _CLOSERS, re.DOTALL)


class _Sentence(NamedTuple):
    line: int
    name: str | None
    begins_paragraph: bool
    words: list[list[str]]  # the columns of each
    glued: set[int]


class _Tokens:
    """One pass over the lines of a chunk."""

    def __init__(self, style: Style) -> None:
        self.sentences: list[_Sentence] = []
        self.changes: list[tuple[int, re.Match[str]]] = []
        self.tags, self.tokens, self.lines = [""], list[str](), list[int]()
        self._style = style
        self._opening: str | None = None  # the tag of the sentence that we are in
        self._is_open = self._has_ended = False

    def end_sentence(self) -> None:
        if self._is_open and self._opening is None:
            self.tags[-1] = "</s>\n" + self.tags[-1]
        self._is_open = self._has_ended = False

    def add_tags(self, line: str, tags: list[re.Match[str]]) -> None:
        for tag in tags:
            name = name_of(tag)
            if name == "g" and self._is_open:
                self.sentences[-1].glued.add(len(self.sentences[-1].words) - 1)
            elif name in SENTENCES or name == self._style.document or (name in BLOCKS and self._opening is None):
                self.end_sentence()
                self._opening = tag[0] if name in SENTENCES and opens(tag) else None
            if name == self._style.document:
                self.changes.append((len(self.sentences), tag))
        self.tags[-1] += line + "\n"

    def add_blank(self) -> None:
        if self._opening is None:
            self.end_sentence()

    def add_token(self, line: str, number: int) -> None:
        cells = line.split("\t")
        form = cells[0].strip()
        # Where no tag marks the sentences, they end at a full stop and what closes with it.
        if self._has_ended and not _CLOSING.fullmatch(form) and "<g/>" not in self.tags[-1]:
            self.end_sentence()
        self._has_ended = self._opening is None and bool((_CLOSING if self._has_ended else _FINAL).fullmatch(form))
        if not self._is_open:
            self.tags[-1] += "<s>\n" * (self._opening is None)
            name = attributes_of(self._opening or "").get("id") if self._style.has_trees else None
            self.sentences.append(_Sentence(number, name, bool(_PARAGRAPH.search(self.tags[-1])), [], set()))
            self._is_open = True
        width = self._style.width
        self.sentences[-1].words.append([_CONTROL.sub(" ", unescaped(cell)) if "&" in cell else cell for cell in cells])
        self.tokens.append(
            "\t".join(cells[:width] if self._style.has_trees else cells + [EMPTY] * (width - len(cells)))
        )
        self.tags.append("")
        self.lines.append(number)

    def conllu(self, sentence: _Sentence, file_number: int) -> str:
        width, text, rows = self._style.width, "", []
        for place, cells in enumerate(sentence.words):
            form, predicted = cells[0].strip() or EMPTY, [EMPTY] * (TREE_COLUMNS + 1)
            if self._style.has_trees:
                cells, predicted = cells[:width], [cell or EMPTY for cell in cells[width:]] + predicted
            lemma, upos, xpos, feats, _, head, label, probability = predicted[: TREE_COLUMNS + 1]
            is_glued = place in sentence.glued and place + 1 < len(sentence.words)
            misc = [attribute(f"Column{at}", cell) for at, cell in enumerate(cells[1:], 2) if cell not in ("", EMPTY)]
            misc += ["SpaceAfter=No"] * is_glued + [attribute("HeadProb", probability)] * (probability != EMPTY)
            rows.append(
                f"{place + 1}\t{form}\t{lemma}\t{upos}\t{xpos}\t{feats}\t{head}\t{label}\t_\t{joined_misc(misc)}\n"
            )
            text += form if is_glued else form + " "
        name = "_".join((sentence.name or "").split()) or f"{file_number}-{sentence.line}"
        return "# newpar\n" * sentence.begins_paragraph + f"# sent_id = {name}\n# text = {text[:-1]}\n{''.join(rows)}\n"


class TokenLines(NamedTuple):
    """The reader of a chunk with a token a line."""

    style: Style
    place: Place

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]:
        found = _Tokens(self.style)
        for number, line in enumerate(chunk.decoded().split("\n")[:-1], chunk.first_line):
            if tags := _tags_of(line):
                found.add_tags(line, tags)
            elif line.strip():
                found.add_token(line.strip() if self.style.width == 1 else line.rstrip(" "), number)
            else:
                found.add_blank()
        found.end_sentence()
        documents, comments = marked_documents(
            self.style, self.place, found.changes, len(found.sentences), chunk.file_number
        )
        conllu = b"".join(
            comments.get(index, b"") + found.conllu(sentence, chunk.file_number).encode()
            for index, sentence in enumerate(found.sentences)
        )
        batch = replace(batch_of_conll(conllu, chunk.source), lines=np.array(found.lines, np.int32))
        return batch, Frame(documents, structure=Structure(found.tags, found.tokens))


def _tags_of(line: str) -> list[re.Match[str]]:
    """Find the tags of a line that has nothing else; None for any other line."""
    if "<" not in line or TAG.sub("", line + "\n").strip():
        return []
    return list(TAG.finditer(line + "\n"))


def _fault(line: str, style: Style) -> str | None:
    is_prose = (
        style.has_tokens and "\t" not in line.strip() and "</" in line and not _tags_of(line) and TAG.search(line)
    )
    return byte_fault(line) or (is_prose and "running text among tokens; for that, give --from prevertical") or None


def _sifted(chunk: Chunk, style: Style) -> tuple[Chunk, str, list[Reject]]:
    """Blank out the lines that cannot be read. Return the chunk, its text, and those lines as rejects."""
    text, is_damaged = lenient_text(chunk)
    if not is_damaged and not (style.has_tokens and re.search(r"[^>\s][ \t]*</", text)):
        return chunk, text, []
    lines, rejects = text.split("\n"), []
    for place, line in enumerate(lines):
        if cause := _fault(line, style):
            error = error_at(chunk.source, chunk.first_line + place, cause)
            rejects.append(Reject(str(error), line.encode(errors="surrogateescape") + b"\n"))
            lines[place] = " " * len(line)
    text = "\n".join(lines)
    return chunk._replace(text=text.encode()), text, rejects


def _last_cut(text: bytes, style: Style, size: int) -> int:
    """Find where to cut: after a document if one ends within `size` bytes, else after a sentence or paragraph."""
    line_end = rb"[ \t\r]*\n" if style.has_tokens else b""
    last_document = re.compile(
        rb".*</%b>%b" % (re.escape(style.document.encode()), line_end), re.DOTALL | re.IGNORECASE
    )
    if style.has_tokens:
        unmarked = [] if style.has_sentences and len(text) < 16 * size else [_LAST_UNMARKED]
        patterns = [last_document, _LAST_SENTENCE, *unmarked]
    else:
        inline = "|".join(map(re.escape, style.inline)).encode()
        patterns = [
            last_document,
            re.compile(rb".*</(?!(?:%b)>)[A-Za-z_][\w:.-]*>" % inline, re.DOTALL | re.IGNORECASE),
        ]
    # Only what is longer than `size` is cut within a document.
    for pattern in patterns if len(text) > size else patterns[:1]:
        if found := pattern.match(text, 0, size):
            return found.end()
    if len(text) <= size:
        return 0
    if style.has_tokens:
        return next((found.end() for pattern in patterns if (found := pattern.match(text))), 0)
    cut = last_text_cut(text[: max(size, 3 * LONGEST_STRETCH)])
    start = text.rfind(b"<", 0, cut)
    return start if start > max(text.rfind(b">", 0, cut), cut - 2000, 0) else cut


def vertical_parts(blocks: Blocks, head: bytes, is_text: bool, size: int) -> Iterator[Part]:
    """Cut a vertical file that begins with `head` into parts, each worth `size` bytes of running text."""
    start = head.decode(errors="replace")
    style = find_style(start[: start.rfind("\n") + 1] if start.count("\n") > 20 else start, is_text)
    style = style._replace(id_field=blocks.path.id_field)
    size *= min(style.width + TREE_COLUMNS * style.has_trees, 8) if style.has_tokens else 1
    place, offset = Place(), 0
    for whole in chunks_of(blocks, lambda text: _last_cut(text, style, size), as_typed=not style.has_tokens):
        chunk, text, rejects = _sifted(whole._replace(offset=offset), style)
        yield Part(chunk, (TokenLines if style.has_tokens else RunningText)(style, place), rejects)
        place, offset = place.after(text, style.document), offset + len(text)
