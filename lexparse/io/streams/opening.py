"""From a path to blocks of bytes: decompression, Unicode's encodings, and line endings."""

import codecs
import importlib
import re
import sys
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from typing import IO

from lexparse.io.streams.paths import Source, open_source, source_name
from lexparse.util.files import STANDARD_STREAM, FilePath

COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](?:1AY|\x17rE)": "bz2", rb"\xfd7zXZ": "lzma"}
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ARCHIVES = {
    rb"PK\x03\x04": "a ZIP archive or an office document",
    rb"%PDF-": "a PDF",
    rb"(?s).{257}ustar": "a tar archive",
}
_HEAD_BYTES = 4096


class Unreadable(Exception):
    pass


def _unmarked_utf16(head: bytes) -> str | None:
    """Text in Latin letters has a zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(head) % 2 or 4 * max(even, odd) <= len(head) or 20 * min(even, odd) > max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


class Blocks:
    """Lines end in LF. Once a block has come, `is_utf8` tells if all must be, or if the encoding is still open."""

    def __init__(self, path: FilePath, size: int) -> None:
        self._path, self._size = path, size
        self.is_utf8 = False

    def _encoding(self, head: bytes) -> str | None:
        for magic, kind in _ARCHIVES.items():
            if re.match(magic, head):
                raise Unreadable(f"this is {kind}, not text")
        marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
        if marked or (isinstance(self._path, Source) and self._path.overrules):
            return marked or codecs.lookup(self._path.encoding).name  # type: ignore[union-attr]
        if guessed := _unmarked_utf16(head):
            warnings.warn(f"{source_name(self._path)}: read as {guessed.upper()}", stacklevel=1)
        return guessed

    def __iter__(self) -> Iterator[bytes]:
        with ExitStack() as stack:
            is_standard = self._path == STANDARD_STREAM
            stream: IO[bytes] = sys.stdin.buffer if is_standard else stack.enter_context(open_source(self._path))
            faults: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error, UnicodeError)
            start = stream.peek(8) if hasattr(stream, "peek") else b""
            for magic, name in COMPRESSIONS.items():
                if re.match(magic, start):
                    module = importlib.import_module(name)
                    stream = stack.enter_context(module.open(stream))
                    faults += (getattr(module, "LZMAError", OSError),)
            try:
                after_return = False
                for text in self._decoded(stream):
                    if after_return:
                        text = text.removeprefix(b"\n")
                    after_return = text.endswith(b"\r")
                    yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
            except faults as error:
                raise Unreadable(str(error)) from error

    def _decoded(self, stream: IO[bytes]) -> Iterator[bytes]:
        block = stream.read(max(self._size, 4))
        encoding = self._encoding(block[:_HEAD_BYTES])
        self.is_utf8 = encoding is not None
        block = block.removeprefix(codecs.BOM_UTF8)
        # UTF-8 is checked later, by whichever thread takes the chunk.
        decoder = None if encoding in (None, "utf-8", "utf-8-sig") else codecs.getincrementaldecoder(encoding or "")()
        while block:
            try:
                yield decoder.decode(block).encode() if decoder else block
            except UnicodeDecodeError as error:
                # What came before is read first, so that the line is known.
                yield error.object[: error.start].decode(encoding or "", "replace").encode(errors="replace")
                raise Unreadable(f"byte 0x{error.object[error.start]:02x} is not {encoding}") from None
            block = stream.read(self._size)
        if decoder:
            decoder.decode(b"", final=True)
