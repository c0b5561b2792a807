"""Reading UDPipe's input formats that are split into words already: `conllu`, `horizontal` and `vertical`."""

import re
from collections.abc import Callable, Iterable, Iterator

from lexparse.errors import error_at
from lexparse.io.formats.conll import read_conll
from lexparse.io.streams.chunks import Chunk, after_last_blank_line, after_last_line, character_count
from lexparse.trees.treebank import checked_heads

SOURCE = "data"  # how errors name the input
WORD_FORMATS = ("conllu", "horizontal", "vertical")
LONGEST_SENTENCE = 1 << 16  # bytes

_WORD = re.compile(r"[^ \t]+")
_INNER_NO_BREAK_SPACE = re.compile("(?<=\\S)\xa0(?=\\S)")


def sentence_chunks(text: bytes, boundary: Callable[[bytes], int]) -> list[Chunk]:
    """Cut a text into chunks of whole sentences. `boundary` finds the last sentence's end in some bytes."""
    text, chunks, start, line, offset = text + b"\n", [], 0, 1, 0
    while start < len(text):
        piece = text[start : start + LONGEST_SENTENCE]
        if start + len(piece) < len(text) and not (piece := piece[: boundary(piece)]):
            raise error_at(SOURCE, line, f"no sentence ends within {LONGEST_SENTENCE >> 10} KiB")
        chunks.append(Chunk(piece, SOURCE, line, offset))
        start, line, offset = start + len(piece), line + piece.count(b"\n"), offset + character_count(piece)
    return chunks


def as_conllu(text: str, input_format: str, needs_trees: bool = False) -> Iterator[bytes]:
    """Convert a text in one of `WORD_FORMATS` to stretches of CoNLL-U. Any error comes before the first stretch."""
    data = text.replace("\r\n", "\n").replace("\r", "\n").encode()
    chunks = sentence_chunks(data, after_last_line if input_format == "horizontal" else after_last_blank_line)
    if input_format == "conllu":
        return iter(_checked_conllu(chunks, needs_trees))
    return _numbered(map(_horizontal if input_format == "horizontal" else _vertical, chunks))


def _checked_conllu(chunks: list[Chunk], needs_trees: bool) -> list[bytes]:
    stretches, comments = [], b""
    for batch in map(read_conll, chunks):
        if needs_trees:
            checked_heads(batch)
        # Comments after a chunk's last sentence belong to the next sentence, if this text has one.
        end = batch.bounds[-1]
        if end:
            stretches.append(comments + batch.text[:end])
            comments = b""
        comments += batch.text[end:]
    return stretches


def _horizontal(chunk: Chunk) -> Iterator[list[str]]:
    """Yield the words of each line. A no-break space stands for a space within a word."""
    for line in chunk.decoded().split("\n")[:-1]:
        words = _WORD.findall(line)
        yield [_INNER_NO_BREAK_SPACE.sub(" ", word) for word in words] if "\xa0" in line else words


def _vertical(chunk: Chunk) -> Iterator[list[str]]:
    """Yield the words before each blank line. A word is the first column of its line."""
    words: list[str] = []
    for line in chunk.decoded().split("\n")[:-1]:
        if word := line.strip(" \t").partition("\t")[0].rstrip(" "):
            words.append(word)
        else:
            yield words
            words = []
    if words:
        yield words


def _numbered(stretches: Iterable[Iterable[list[str]]]) -> Iterator[bytes]:
    """Write each stretch of sentences as CoNLL-U. A sentence without words marks the end of a paragraph."""
    number, beginnings = 0, "# newdoc\n# newpar\n"
    for sentences in stretches:
        lines = []
        for words in sentences:
            if not words:
                beginnings = beginnings or "# newpar\n"
                continue
            number += 1
            lines.append(f"{beginnings}# sent_id = {number}\n# text = {' '.join(words)}\n")
            lines += [f"{position}\t{word}\t_\t_\t_\t_\t_\t_\t_\t_\n" for position, word in enumerate(words, 1)]
            lines.append("\n")
            beginnings = ""
        if lines:
            yield "".join(lines).encode()
