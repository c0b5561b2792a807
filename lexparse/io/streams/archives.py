"""ZIP archives, which stand for their files as folders do."""

import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import IO

from lexparse.errors import LexparseError

# zipfile raises the last two for a password and for a method of compression that it lacks.
FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, UnicodeError, RuntimeError, NotImplementedError)
MAX_UNPACKED_BYTES = 1 << 28  # of an office document, and of any archive that is packed more tightly than text can be
_MOST_RATIO = 100  # prose packs to about a third, and CoNLL-U to a tenth
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}


class Archive:
    """An open ZIP archive. The path of a member is that of the archive, a slash, and its name in there."""

    def __init__(self, path: str, open_file: Callable[[], IO[bytes] | str]) -> None:
        self.path, self.open_file = path, open_file
        self.sizes = {
            f"{path}/{entry.filename}": entry.file_size
            for entry in _contents(self).infolist()
            if not re.search(r"^__MACOSX/|/$|^$", entry.filename)
        }

    @property
    def names(self) -> list[str]:
        return [path[len(self.path) + 1 :] for path in self.sizes]

    @property
    def is_office_document(self) -> bool:
        return not _OFFICE_PARTS.isdisjoint(self.names)

    def check_is_plain(self) -> None:
        """Refuse an archive that is no collection of files, or that unpacks without measure."""
        if self.is_office_document:
            raise LexparseError(
                f"{self.path}: this is an office document or an e-book; save it as .docx, .xlsx or text"
            )
        # Members may overlap, so their sizes do not add up to the archive's.
        packed = max((entry.header_offset + entry.compress_size for entry in _contents(self).infolist()), default=0)
        if sum(self.sizes.values()) > max(MAX_UNPACKED_BYTES, _MOST_RATIO * packed):
            raise LexparseError(
                f"{self.path}: this archive unpacks to {sum(self.sizes.values()) >> 20} MB, past the limit of "
                f"{MAX_UNPACKED_BYTES >> 20} MB and {_MOST_RATIO} times its size; if you trust it, unpack it first"
            )

    def open(self, path: str) -> IO[bytes]:
        try:
            entry = _contents(self).getinfo(path[len(self.path) + 1 :])
            if entry.flag_bits & 1:
                raise RuntimeError("it is encrypted; unpack it with its password first")
            return _contents(self).open(entry)
        except (*FAULTS, OSError, ValueError, OverflowError) as error:
            raise LexparseError(f"{path}: cannot unpack this: {error}") from None


@lru_cache(maxsize=1)
def _contents(archive: Archive) -> zipfile.ZipFile:
    """Open an archive and read its list of members. Only the last one stays open, however many a run has."""
    try:
        return zipfile.ZipFile(archive.open_file())
    except (*FAULTS, ValueError, OverflowError) as error:
        raise LexparseError(f"{archive.path}: this is not a whole ZIP archive: {error}") from None
