"""Running text between structure tags. It is tokenized without them, and its offsets then point into the file again."""

import re
from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lexparse.io.documents.pieces import BLOCK_END
from lexparse.io.formats.conll import batch_of_conll, with_comments
from lexparse.io.formats.corpora._documents import relocate
from lexparse.io.formats.corpora.tags import (
    ENTITY,
    SENTENCES,
    TAG,
    Place,
    Style,
    character_of,
    marked_documents,
    name_of,
    opens,
)
from lexparse.io.formats.frames import Frame, Structure, Tokenize
from lexparse.io.formats.writers.words import Words
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.batch import Batch

_MARKUP = re.compile(f"{TAG.pattern}|(?P<entity>{ENTITY.pattern})", re.DOTALL)
_ONE_LINE = str.maketrans("\r\n", "  ")


class _Cleaned:
    """A text without its tags and with its entities decoded, as stretches that each know their place in it."""

    def __init__(self, text: str, style: Style) -> None:
        self.tags: list[tuple[int, re.Match[str]]] = []  # each with its offset in the cleaned text
        self._starts: list[int] = []
        self._origins: list[tuple[int, int]] = []
        self._parts: list[str] = []
        self._size = done = 0
        for found in [*_MARKUP.finditer(text), None]:
            stretch = text[done : found.start() if found else len(text)]
            self._add(stretch.translate(_ONE_LINE) if style.has_sentences else stretch, done, done + len(stretch))
            if found and found["entity"]:
                self._add(character_of(found[0]), *found.span())
            elif found:
                self.tags.append((self._size, found))
                self._add("" if name_of(found) in style.inline else BLOCK_END, *found.span())
            done = found.end() if found else done
        self.text = "".join(self._parts) + "\n"

    def _add(self, part: str, start: int, end: int) -> None:
        if part:
            self._starts.append(self._size)
            self._origins.append((start, end))
            self._parts.append(part)
            self._size += len(part)

    def start(self, offset: int) -> int:
        stretch = bisect_right(self._starts, offset) - 1
        return self._origins[stretch][0] + offset - self._starts[stretch]

    def relocated(self, batch: Batch, offset: int) -> bytes:
        """Return a batch's CoNLL-U with its offsets in the file, where this text began at `offset`."""
        if not batch.word_count:
            return batch.text
        origins = np.array(self._origins, np.int64).T + offset
        spans = np.array([self._starts, [*self._starts[1:], self._size], *origins], np.int64)
        return relocate(batch.text, batch.bounds, spans, None)[0]


class RunningText(NamedTuple):
    """The reader of a chunk of running text between tags."""

    style: Style
    place: Place

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]:
        text, style = chunk.decoded(), self.style
        cleaned = _Cleaned(text, style)
        plain = tokenize(chunk._replace(text=cleaned.text.encode(), offset=0), style.has_sentences)
        starts = Words(plain).starts()
        # A tag stands before the first word that starts after it.
        words = np.searchsorted(starts, [offset for offset, _ in cleaned.tags]).tolist()
        placed = [(word, tag) for word, (_, tag) in zip(words, cleaned.tags, strict=True)]
        firsts = plain.offsets.tolist()
        changes = [(bisect_right(firsts, word) - 1, tag) for word, tag in placed if name_of(tag) == style.document]
        documents, comments = marked_documents(self.style, self.place, changes, plain.sentence_count, chunk.file_number)

        breaks = [found.start() for found in re.finditer("\n", text)]
        lines = np.searchsorted(breaks, list(map(cleaned.start, starts))).astype(np.int32) + np.int32(chunk.first_line)
        batch = replace(batch_of_conll(cleaned.relocated(plain, chunk.offset), chunk.source), lines=lines)
        batch = with_comments(batch, [comments.get(index, b"") for index in range(batch.sentence_count)])
        return batch, Frame(documents, structure=Structure(self._tag_lines(placed, firsts), None))

    def _tag_lines(self, placed: list[tuple[int, re.Match[str]]], firsts: list[int]) -> list[str]:
        """List the lines of tags before each word. A sentence without tags gets some:
        within the blocks' tags, and around the inline ones."""
        before: dict[int, list[re.Match[str]]] = {word: [] for word in firsts}
        for word, tag in placed:
            before.setdefault(word, []).append(tag)
        lines, borders = [""] * (firsts[-1] + 1), set(firsts)
        is_given = is_added = False
        for word, tags in sorted(before.items()):
            texts = [" ".join(tag[0].splitlines()) + "\n" for tag in tags]
            is_inline = [bool(tag["name"]) and name_of(tag) in self.style.inline for tag in tags]
            for tag in tags:
                is_given = opens(tag) if name_of(tag) in SENTENCES else is_given
            if word in borders:
                closers, openers = 0, len(tags)
                while closers < openers and is_inline[closers] and tags[closers]["closes"]:
                    closers += 1
                while openers > closers and is_inline[openers - 1] and opens(tags[openers - 1]):
                    openers -= 1
                was_added, is_added = is_added, word < firsts[-1] and not is_given
                texts.insert(openers, "<s>\n" * is_added)
                texts.insert(closers, "</s>\n" * was_added)
            lines[word] = "".join(texts)
        return lines
