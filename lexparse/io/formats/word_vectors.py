"""Files of word vectors: the text of word2vec, GloVe and fastText, with a word a line, and word2vec's binary form."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from lexparse.errors import LexparseError, error_at
from lexparse.io.streams.chunks import CHUNK_BYTES, after_last_line, chunks_of
from lexparse.io.streams.opening import Blocks, unreadable_at
from lexparse.io.streams.paths import source_name
from lexparse.util.files import FilePath

_FASTTEXT = (793712314).to_bytes(4, "little")
_HEADER = re.compile(rb"([1-9][0-9]{,9}) ([1-9][0-9]{,4}) ?\n[^ \n]* ")
_LONGEST_WORD = 1000


def _is_number(field: bytes) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _rows(blocks: Blocks) -> Iterator[tuple[int, list[bytes]]]:
    # As bytes, since text would also be split at the other scripts' spaces, which words may hold.
    for chunk in chunks_of(blocks, after_last_line):
        for number, line in enumerate(chunk.text.split(b"\n"), chunk.first_line):
            if fields := line.split():
                yield number, fields


def read_word_vectors(path: FilePath, wanted: Callable[[str], bool]) -> Iterator[tuple[str, np.ndarray]]:
    """Yield the first word and the `wanted` ones with their vectors, in the file's order."""
    with Blocks(path, CHUNK_BYTES) as blocks:
        try:
            stream: Any = blocks.unpacked
            start = stream.peek(4096)[:4096] if hasattr(stream, "peek") else b""
            if start.startswith(_FASTTEXT):
                raise LexparseError(
                    f"{source_name(path)}: this is a model of fastText; give the .vec file that it writes"
                )
            header = _HEADER.match(start)
            # In text, numbers follow the first word, and floats would hardly be printable bytes alone.
            if header and re.search(rb"[^ -~\r\n\t]", start[header.end() :][: min(2 * int(header[2]) - 1, 64)]):
                yield from _binary_vectors(stream, source_name(path), wanted)
                return
        except blocks.faults as error:
            raise unreadable_at(source_name(path), 1, error) from None
        yield from _text_vectors(blocks, source_name(path), wanted)


def _binary_vectors(stream: Any, source: str, wanted: Callable[[str], bool]) -> Iterator[tuple[str, np.ndarray]]:
    """Read word2vec's binary form: after the header, each word with a space, its floats, and perhaps a line break."""
    count, width = map(int, stream.readline().split())
    data, position = b"", 0
    for number in range(1, count + 1):
        if len(data) - position < _LONGEST_WORD + 4 * width:
            data, position = data[position:] + stream.read(CHUNK_BYTES), 0
        start = data.find(b" ", position, position + _LONGEST_WORD) + 1
        if not start or start + 4 * width > len(data):
            raise LexparseError(
                f"{source}: the header announces {count} words, but word {number} is cut off or damaged"
            )
        word, position = data[position : start - 1].lstrip(b"\n").decode(errors="replace"), start + 4 * width
        if wanted(word) or number == 1:
            vector = np.frombuffer(data, "<f4", width, start).astype(np.float32)
            if not np.isfinite(vector).all():
                raise LexparseError(f"{source}: a number in the vector of word {number} is not finite")
            yield word, vector


def _text_vectors(blocks: Blocks, source: str, wanted: Callable[[str], bool]) -> Iterator[tuple[str, np.ndarray]]:
    """Read a word and its numbers a line, perhaps after a header. The width of every line is checked."""
    width, announced, count = 0, None, 0
    for line, fields in _rows(blocks):
        if not width and len(fields) == 2 and all(field.isdigit() and int(field) for field in fields):
            announced, width = map(int, fields)
            continue
        width = width or len(fields) - 1
        if not width:
            raise error_at(source, line, "expected a word and then the numbers of its vector")
        # A few of GloVe's words hold spaces.
        word, numbers = fields[:-width], fields[-width:]
        if not word or (len(word) > 1 and _is_number(word[-1])):
            raise error_at(source, line, f"expected a word and {width} numbers, but {len(fields) - 1} follow the word")
        count += 1
        text = b" ".join(word).decode(errors="replace")
        if wanted(text) or count == 1:
            yield text, _vector(numbers, source, line)
    if not count:
        raise LexparseError(f"{source}: the file has no vectors")
    if announced not in (None, count):
        raise error_at(source, 1, f"the header announces {announced} words, but the file has {count}; is it cut off?")


def _vector(numbers: list[bytes], source: str, line: int) -> np.ndarray:
    try:
        with np.errstate(over="ignore"):
            vector = np.array(list(map(float, numbers)), np.float32)
    except ValueError:
        other = next(field for field in numbers if not _is_number(field)).decode(errors="replace")
        raise error_at(source, line, f"expected a word and then numbers, but {other[:30]!r} is no number") from None
    if not np.isfinite(vector).all():
        raise error_at(source, line, "a number of the vector is not finite")
    return vector
