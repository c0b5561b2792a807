"""From a path to blocks of bytes: decompression, Unicode's encodings, and line endings."""

import codecs
import importlib
import re
import sys
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from itertools import chain
from typing import IO, Any

from lexparse.errors import LexparseError
from lexparse.io.streams.folders import wanted_in_folder
from lexparse.io.streams.paths import beside, open_source, source_name
from lexparse.util.files import STANDARD_STREAM, ZSTD, FilePath

COMPRESSIONS = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](?:1AY|\x17rE)": "bz2",
    rb"\xfd7zXZ": "lzma",
    rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18": ZSTD,
}
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZIP, _PARQUET, _PDF, _OLE = rb"PK\x03\x04", rb"PAR1\x15", rb"%PDF-", rb"\xd0\xcf\x11\xe0"
_NOT_TEXT = {
    _ZIP: "a ZIP archive within another compression",
    _PARQUET: "a Parquet file",
    _PDF: "a PDF (which lexparse reads if it is not compressed)",
    rb"\x89PNG\r|\xff\xd8\xff[\xdb\xe0-\xef]|GIF8[79]a.{,8}\0": "a picture",
    rb"(?s).{257}ustar": "a tar archive",
    rb"7z\xbc\xaf": "a 7-Zip archive",
    rb"Rar!\x1a": "a RAR archive",
    _OLE: "an encrypted or old office document, or a file of Windows",
    rb"SQLite format 3\0": "an SQLite database",
    rb"ARROW1\0": "an Arrow or Feather file",
    rb"Obj\x01": "an Avro file",
}
_HEAD_BYTES = 4096
_LONE_RETURN = re.compile(rb"\r(?!\n)")


class Unreadable(Exception):
    """A file cannot be read on. Whoever knows the line makes a `LexparseError` of it."""


class StorageFailure(LexparseError):
    """The disk or the network has failed, so nothing is known of the file's content."""


def unreadable_at(source: str, line: int, error: Exception) -> LexparseError:
    """Make the error for a file that cannot be read on, be the fault its own or that of its storage."""
    kind = StorageFailure if getattr(error.__cause__ or error, "errno", None) else LexparseError
    return kind(f"{source}:{line}: cannot read on from here: {error}")


def _unmarked_utf16(head: bytes) -> str | None:
    """Recognize UTF-16 without a byte-order mark: text in Latin letters has a zero in every other byte."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(head) % 2 or 4 * max(even, odd) <= len(head) or 20 * min(even, odd) > max(even, odd):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _start_of(stream: IO[bytes]) -> bytes:
    return stream.peek(8) if hasattr(stream, "peek") else b""


class Blocks:
    """An open file. Its lines end in LF or CRLF: a lone CR becomes LF, which moves no offset.

    Once a block has come, `is_utf8` tells if all must be, or if the encoding is still open.
    """

    def __init__(self, path: FilePath, size: int) -> None:
        self.path, self._size = beside(path, path), size
        self.is_utf8 = self._is_copied = False
        self.faults: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error, UnicodeError, Unreadable)
        self._stack, self._ahead, self._told = ExitStack(), b"", 0
        self._file = sys.stdin.buffer if path == STANDARD_STREAM else self._stack.enter_context(open_source(path))
        self._rest = self._lines()
        if self.path.archive:
            from lexparse.io.streams.archives import FAULTS

            self.faults += FAULTS

    def __enter__(self) -> "Blocks":
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def __iter__(self) -> Iterator[bytes]:
        return chain([self._ahead] if self._ahead else [], self._rest)

    @property
    def container(self) -> str | None:
        """The kind of a file that is read from its end: `parquet`, `pdf`, `zip` or Microsoft's `ole`; else None."""
        try:
            start = _start_of(self._file)
        except self.faults as error:
            raise unreadable_at(source_name(self.path), 1, error) from None
        kinds = {"parquet": _PARQUET, "pdf": _PDF, "zip": _ZIP, "ole": _OLE}
        return next((kind for kind, magic in kinds.items() if re.match(magic, start)), None)

    def seekable(self) -> IO[bytes]:
        """Return the stored bytes as a file to seek in. What is not a local file is copied to a temporary one."""
        if not (self._is_copied or (self._file.seekable() and not (self.path.archive or self.path.filesystem))):
            import shutil
            import tempfile

            copy = self._stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            try:
                shutil.copyfileobj(self._file, copy)
            except self.faults as error:
                cause = f"cannot copy this to a temporary file: {error}"
                raise LexparseError(f"{source_name(self.path)}: {cause}") from error
            self._file, self._is_copied = copy, True
        self._file.seek(0)
        return self._file

    def head(self, size: int) -> bytes:
        """Look ahead at the first `size` bytes after white space, or of immediate input at the first line."""
        try:
            while not self._has_head(size) and (block := next(self._rest, None)) is not None:
                self._ahead += block
        except Unreadable as error:
            if isinstance(failure := unreadable_at(source_name(self.path), 1, error), StorageFailure):
                raise failure from None  # no format is told from the part that came
            self._rest = _failing(error)  # in its turn, when its line is known
        head = self._ahead.lstrip()[: 2 * size].replace(b"\r\n", b"\n")[:size]
        return b"".join(head.partition(b"\n")[:2]) if self.path.is_immediate else head

    @property
    def indent(self) -> bytes:
        """The tabs that `head` has left out before its first line."""
        return re.match(rb"(?:\s*\n)?(\t*)", self._ahead)[1]  # type: ignore[index]

    def _has_head(self, size: int) -> bool:
        if self.path.is_immediate and b"\n" in self._ahead:
            return True
        return len(self._ahead.lstrip()) >= 2 * size or len(self._ahead) > 512 * size

    def _lines(self) -> Iterator[bytes]:
        held = b""
        try:
            for text in self._decoded(self.unpacked):
                if held or b"\r" in text:
                    # Whether a last CR stands alone, only the next block tells.
                    text, held = (held + text).removesuffix(b"\r"), b"\r" * (held + text).endswith(b"\r")
                    text = _LONE_RETURN.sub(b"\n", text) if text.count(b"\r") > text.count(b"\r\n") else text
                yield text
        except self.faults as error:
            raise Unreadable(str(error)) from error
        if held:
            yield b"\n"

    @cached_property
    def unpacked(self) -> IO[bytes]:
        """The file's bytes without their compression, for a format that is not text. Reading may raise `faults`."""
        stream = self._file
        if re.match(_ZIP, _start_of(stream)):
            stream = self._only_member()
        for magic, name in COMPRESSIONS.items():
            if re.match(magic, _start_of(stream)):
                module = importlib.import_module(name)
                # Dumps of web sites are often packed with a longer window than zstd opens by default.
                long: Any = {"options": {module.DecompressionParameter.window_log_max: 31}} if name == ZSTD else {}
                self.faults += tuple(getattr(module, fault, OSError) for fault in ("LZMAError", "ZstdError"))
                return self._stack.enter_context(module.open(stream, **long))
        return stream

    def _only_member(self) -> IO[bytes]:
        from lexparse.io.streams.archives import FAULTS, Archive

        self.faults += FAULTS
        file = self.seekable()
        archive = Archive(source_name(self.path), lambda: file)
        archive.check_is_plain()
        if len(names := wanted_in_folder(archive.names)) != 1:
            listed = ", ".join(names[:5]) + ", …" * (len(names) > 5)
            advice = "unpack the one that you want" + ", or name it .zip" * (not self.path.lower().endswith(".zip"))
            raise Unreadable(f"this ZIP archive has {len(names)} files ({listed}), and one is wanted; {advice}")
        return self._stack.enter_context(archive.open(f"{archive.path}/{names[0]}"))

    def _encoding(self, head: bytes) -> str | None:
        """Tell the encoding from a mark, the user's choice or the zeros of UTF-16. Refuse what is no text."""
        for magic, kind in _NOT_TEXT.items():
            if re.match(magic, head):
                raise Unreadable(f"this is {kind}, not text")
        marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
        if marked or self.path.overrules:
            return marked or codecs.lookup(self.path.encoding or "").name
        if guessed := _unmarked_utf16(head):
            warnings.warn(f"{source_name(self.path)}: read as {guessed.upper()}", stacklevel=1)
        return guessed

    def _read(self, stream: Any, size: int) -> bytes:
        block = stream.read1(size) if self.path.is_immediate else stream.read(size)
        if self.path.advance:
            # The file's own position also measures what is compressed.
            position = self._file.tell() if self._file.seekable() else self._told + len(block)
            self.path.advance(position - self._told)
            self._told = position
        return block

    def _decoded(self, stream: IO[bytes]) -> Iterator[bytes]:
        block = self._read(stream, max(self._size, 4))
        encoding = self._encoding(block[:_HEAD_BYTES])
        self.is_utf8 = encoding is not None
        # UTF-8 is checked later, by whichever thread takes the chunk.
        decoder = None if encoding in (None, "utf-8", "utf-8-sig") else codecs.getincrementaldecoder(encoding or "")()
        mark = codecs.BOM_UTF8
        while block:
            try:
                yield (decoder.decode(block).encode() if decoder else block).removeprefix(mark)
            except UnicodeDecodeError as error:
                # What came before is read first, so that the line is known.
                yield error.object[: error.start].decode(encoding or "", "replace").encode(errors="replace")
                raise Unreadable(f"byte 0x{error.object[error.start]:02x} is not {encoding}") from None
            block, mark = self._read(stream, self._size), b""
        if decoder:
            decoder.decode(b"", final=True)


def _failing(error: Exception) -> Iterator[bytes]:
    yield from ()
    raise error
