"""The one way from a path to UTF-8 text: decompression, byte-order marks and cutting into chunks."""

import codecs
import importlib
import io
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, NamedTuple

import numpy as np

from lexparse.errors import error_at
from lexparse.files import STANDARD_STREAM, FilePath

CHUNK_BYTES = 1 << 19
MAX_SENTENCE_BYTES = 1 << 23

_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LAST_BLANK_LINE = re.compile(rb".*\n[ \t]*\n", re.DOTALL)


class Chunk(NamedTuple):
    """Whole lines of a source, each ending in LF."""

    text: bytes
    source: str
    first_line: int

    def decoded(self) -> str:
        try:
            text = self.text.decode()
        except UnicodeDecodeError as error:
            cause = f"byte 0x{self.text[error.start]:02x} is not UTF-8; save the file as UTF-8"
            raise self._error(error.start, cause) from None
        if b"\0" in self.text:
            raise self._error(self.text.index(0), "a NUL byte: this is not UTF-8 text; save it as UTF-8")
        return text

    def check(self) -> None:
        if not self.text.isascii() or b"\0" in self.text:
            self.decoded()

    def _error(self, offset: int, cause: str) -> Exception:
        return error_at(self.source, self.first_line + self.text.count(b"\n", 0, offset), cause)


def source_name(path: FilePath) -> str:
    return "<stdin>" if path == STANDARD_STREAM else os.fspath(path)


def after_last_line(text: bytes) -> int:
    return text.rfind(b"\n") + 1


def after_last_blank_line(text: bytes) -> int:
    blank = _LAST_BLANK_LINE.match(text)
    return blank.end() if blank else 0


def read_chunks(path: FilePath, boundary: Callable[[bytes], int], size: int = CHUNK_BYTES) -> Iterator[Chunk]:
    """A file in pieces of about `size`. `boundary` finds the last place to cut a text, or gives 0."""
    source, line, pending = source_name(path), 1, b""
    next_try = 0
    try:
        for block in _blocks(path, size):
            pending += block
            if len(pending) < next_try:
                continue
            if cut := boundary(pending):
                yield Chunk(pending[:cut], source, line)
                line += int(np.count_nonzero(np.frombuffer(pending, np.uint8, cut) == ord("\n")))  # faster than count
                pending, next_try = pending[cut:], 0
            elif len(pending) > MAX_SENTENCE_BYTES:
                raise error_at(source, line, f"no sentence ends within {MAX_SENTENCE_BYTES >> 20} MB")
            else:
                next_try = min(2 * len(pending), MAX_SENTENCE_BYTES)
    except _Unreadable as error:
        raise error_at(source, line + pending.count(b"\n"), f"cannot read on from here: {error}") from None
    if pending:
        yield Chunk(pending if pending.endswith(b"\n") else pending + b"\n", source, line)


class _Unreadable(Exception):
    pass


def _blocks(path: FilePath, size: int) -> Iterator[bytes]:
    """UTF-8 without a byte-order mark, and with LF for CRLF and CR."""
    with ExitStack() as stack:
        stream: IO[bytes] = sys.stdin.buffer if path == STANDARD_STREAM else stack.enter_context(open(path, "rb"))
        faults: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error, UnicodeError)
        start = stream.peek(8) if isinstance(stream, io.BufferedReader) else b""
        for magic, name in _COMPRESSIONS.items():
            if re.match(magic, start):
                module = importlib.import_module(name)
                stream = stack.enter_context(module.open(stream))
                faults += (getattr(module, "LZMAError", OSError),)
        try:
            block = stream.read(size).removeprefix(codecs.BOM_UTF8)
            encoding = next((name for mark, name in _MARKS.items() if block.startswith(mark)), None)
            decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
            after_return = False
            while block:
                text = decoder.decode(block).encode() if decoder else block
                if after_return:
                    text = text.removeprefix(b"\n")
                after_return = text.endswith(b"\r")
                yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
                block = stream.read(size)
            if decoder:
                decoder.decode(b"", final=True)
        except faults as error:
            raise _Unreadable(str(error)) from error
