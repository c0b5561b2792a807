"""The text files of word2vec, GloVe and fastText: a word and its numbers on each line, perhaps after a header."""

from collections.abc import Callable, Iterator

import numpy as np

from lexparse.errors import LexparseError, error_at
from lexparse.io.streams.chunks import after_last_line, read_chunks
from lexparse.io.streams.paths import source_name
from lexparse.util.files import FilePath


def _is_number(field: bytes) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True


def _rows(path: FilePath) -> Iterator[tuple[int, list[bytes]]]:
    # As bytes, since text would also be split at the other scripts' spaces, which words may hold.
    for chunk in read_chunks(path, after_last_line):
        for number, line in enumerate(chunk.text.split(b"\n"), chunk.first_line):
            if fields := line.split():
                yield number, fields


def read_word_vectors(path: FilePath, wanted: Callable[[str], bool]) -> Iterator[tuple[str, np.ndarray]]:
    """The `wanted` words with their vectors, in the file's order. The width of every line is checked."""
    source, width, announced, count = source_name(path), 0, None, 0
    for line, fields in _rows(path):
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
