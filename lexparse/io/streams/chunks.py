"""The one way from a path to UTF-8 text in chunks. No reader looks at a file's bytes before this has."""

import codecs
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError, error_at
from lexparse.io.streams.codepages import CHINESE, CODE_PAGES, Guess, is_chinese_treebank, is_mostly_utf8
from lexparse.io.streams.opening import Blocks, Unreadable, unreadable_at
from lexparse.io.streams.paths import source_name
from lexparse.util.files import FilePath

CHUNK_BYTES = 1 << 19
MAX_SENTENCE_BYTES = 1 << 23
MAX_DOCUMENT_BYTES = 1 << 26  # of XML, or of one record
_EVIDENCE_BYTES = 1 << 23  # read ahead while a code page is in doubt

_LAST_BLANK_LINE = re.compile(rb".*\n[ \t]*\n", re.DOTALL)
_DECLARATION = re.compile(
    rb"\s*<\?xml[^>]{,100}encoding=[\"']((?:iso-8859|windows|latin)-?\d{1,4})[\"']", re.IGNORECASE
)
_META_CHARSET = re.compile(rb"<meta\b[^<>]{,200}charset\s*=\s*[\"']?(?!utf)([\w-]{2,30})", re.IGNORECASE)
_HALF = re.compile("[\ud800-\udfff]")
HALVES = "half of a character (a lone surrogate), which is read as U+FFFD"
_ADVICE = "name the encoding with --encoding"


class Chunk(NamedTuple):
    """A stretch of a source. Unless it is raw text, it has whole lines. They end in LF, or as typed in CRLF."""

    text: bytes
    source: str
    first_line: int
    offset: int = 0  # of its first character, in raw text
    file_number: int = 1
    # What raw text was made from, which tells the layout stage what is left to do. "typed": a plain file or a record.
    # "blocks": a reader has removed the markup and put each block on a line. "printed": the lines and pages of a PDF.
    kind: str = "typed"

    def decoded(self, encoding: str = "UTF-8") -> str:
        if b"\0" in self.text:
            raise self.error(self.text.index(0), "a NUL byte: this is not text, or in an encoding that must be named")
        try:
            return self.text.decode(encoding)
        except UnicodeDecodeError as error:
            raise self.error(error.start, f"byte 0x{self.text[error.start]:02x} is not {encoding}") from None

    def check(self) -> None:
        if not self.text.isascii() or b"\0" in self.text:
            self.decoded()

    def error(self, offset: int, cause: str) -> LexparseError:
        return error_at(self.source, self.first_line + self.text.count(b"\n", 0, offset), cause)


def without_halves(text: str) -> tuple[bytes, bool]:
    """Encode a text with U+FFFD for each lone surrogate, which moves no offset. Also tell if there was one."""
    try:
        return text.encode(), False
    except UnicodeEncodeError:
        return _HALF.sub("\ufffd", text).encode(), True


def after_last_line(text: bytes) -> int:
    return text.rfind(b"\n") + 1


def after_last_blank_line(text: bytes) -> int:
    blank = _LAST_BLANK_LINE.match(text)
    return blank.end() if blank else 0


def count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))  # faster than bytes.count


def read_chunks(
    path: FilePath,
    boundary: Callable[[bytes], int],
    size: int = CHUNK_BYTES,
    tidy: Callable[[bytes], bytes] | None = None,
) -> Iterator[Chunk]:
    """Read a file in chunks of about `size` bytes. `boundary` finds the last place to cut a text, or gives 0.

    `tidy` removes what need not be in any encoding.
    """
    with Blocks(path, size) as blocks:
        yield from chunks_of(blocks, boundary, tidy)


def chunks_of(
    blocks: Blocks,
    boundary: Callable[[bytes], int],
    tidy: Callable[[bytes], bytes] | None = None,
    as_typed: bool = False,
    of_records: bool = False,
) -> Iterator[Chunk]:
    """Cut an open file into chunks of UTF-8.

    Text `as_typed` keeps its CRs and inner byte-order marks, so that offsets point into the user's own.
    """
    limit, unit = (MAX_DOCUMENT_BYTES, "record") if of_records else (MAX_SENTENCE_BYTES, "sentence")
    texts = blocks if as_typed else (block.replace(b"\r\n", b"\n") if b"\r" in block else block for block in blocks)
    chunks = _cut(texts, source_name(blocks.path), boundary, limit, unit, blocks.path.is_immediate)
    chunks = _as_utf8((chunk._replace(text=tidy(chunk.text)) for chunk in chunks) if tidy else chunks, blocks)
    return chunks if as_typed else map(_without_marks, chunks)


def _without_marks(chunk: Chunk) -> Chunk:
    """Remove the byte-order marks at the starts of lines. Files that were joined each bring one."""
    if b"\xef" not in chunk.text:
        return chunk
    return chunk._replace(text=chunk.text.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n"))


def character_count(text: bytes) -> int:
    return len(text) if text.isascii() else int(np.count_nonzero(np.frombuffer(text, np.int8) >= -0x40))


def after_last_ascii(text: bytes) -> int:
    """Find the last place to cut that cannot lie inside a character."""
    return len(text.rstrip(bytes(range(0x80, 0x100))))


def read_text(path: FilePath) -> str:
    return "".join(chunk.decoded() for chunk in read_chunks(path, after_last_ascii))


def _cut(
    blocks: Iterable[bytes], source: str, boundary: Callable[[bytes], int], limit: int, unit: str, is_immediate: bool
) -> Iterator[Chunk]:
    line, pending, next_try = 1, b"", 0

    def ready() -> Iterator[Chunk]:
        nonlocal line, pending
        while pending and (cut := boundary(pending)):
            chunk, pending = Chunk(pending[:cut], source, line), pending[cut:]
            line += count_lines(chunk.text)
            yield chunk

    try:
        for block in blocks:
            pending += block
            if len(pending) >= next_try or is_immediate:
                yield from ready()
                next_try = min(2 * len(pending), limit)
            if len(pending) > limit:
                raise error_at(source, line, f"no {unit} ends within {limit >> 20} MB")
    except Unreadable as error:
        raise unreadable_at(source, line + pending.count(b"\n"), error) from None
    pending += b"\n" * (pending[-1:] not in (b"", b"\n"))
    yield from ready()
    if pending:
        yield Chunk(pending, source, line)


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True


def _declared_encoding(text: bytes) -> str | None:
    """Find the encoding that an XML or HTML file names at its start."""
    if declared := _DECLARATION.match(text):
        return declared[1].decode()
    if text[:4096].lstrip().startswith(b"<") and (declared := _META_CHARSET.search(text, 0, 4096)):
        # Browsers read these as Windows-1252, and pages rely on it.
        is_western = re.fullmatch(rb"(?i)iso-?8859-1|latin-?1|(?:us-)?ascii", declared[1])
        return "cp1252" if is_western else declared[1].decode()
    return None


def _as_utf8(chunks: Iterator[Chunk], blocks: Blocks) -> Iterator[Chunk]:
    """Recode chunks as UTF-8. The first bytes beyond ASCII decide from what; faults are left to `Chunk.check`."""
    source = blocks.path
    named = source.encoding
    for chunk in chunks:
        if chunk.first_line == 1 and not named:
            named = _declared_encoding(chunk.text)
        if not blocks.is_utf8 and chunk.text.isascii():
            yield chunk
            continue
        rest = _prefixed(chunk, chunks)
        if blocks.is_utf8 or _is_utf8(chunk.text) or b"\0" in chunk.text:
            yield from rest
        elif named or is_chinese_treebank(chunk.text):
            yield from (_recoded(chunk, named or CHINESE) for chunk in rest)
        else:
            yield from rest if is_mostly_utf8(chunk.text) else _guessed(rest, Guess(source.vocabulary))


def _prefixed(first: Chunk, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    yield first
    yield from chunks


def _recoded(chunk: Chunk, encoding: str) -> Chunk:
    try:
        return chunk._replace(text=chunk.decoded(encoding).encode())
    except (LookupError, UnicodeError):
        raise chunk.error(0, f"cannot read this as {encoding}; {_ADVICE}") from None


def _refusal(chunks: Iterable[Chunk], cause: str) -> LexparseError:
    chunk, found = next((chunk, found) for chunk in chunks if (found := re.search(rb"[\x80-\xff]", chunk.text)))
    return chunk.error(found.start(), f"byte 0x{found[0][0]:02x} is not UTF-8, and {cause}; {_ADVICE}")


def _guessed(chunks: Iterable[Chunk], guess: Guess) -> Iterator[Chunk]:
    held: list[Chunk] = []
    announced = None
    for chunk in chunks:
        if is_mostly_utf8(chunk.text) and announced:
            raise chunk.error(0, f"from about here the file is in UTF-8, but before it was in {CODE_PAGES[announced]}")
        held.append(chunk)
        guess.weigh(chunk.text)
        if not guess.pages:
            raise _refusal(held, f"none of {', '.join(CODE_PAGES.values())} makes words of the text")
        if not guess.doubt:
            if announced not in guess.pages:
                announced = guess.pages[0]
                warnings.warn(f"{chunk.source}: not UTF-8; read as {CODE_PAGES[announced]}", stacklevel=1)
            yield from (_recoded(one, guess.pages[0]) for one in held)
            held = []
        elif sum(len(one.text) for one in held) > _EVIDENCE_BYTES:
            break
    if held:
        names, readings = " or ".join(CODE_PAGES[page] for page in guess.pages), " or ".join(map(repr, guess.doubt))
        raise _refusal(held, f"the file could be {names}, with {readings}")
