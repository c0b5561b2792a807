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
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}


class Archive:
    """The path of a member is that of the archive, a slash, and its name in there."""

    def __init__(self, path: str, open_file: Callable[[], IO[bytes] | str]) -> None:
        self.path, self.open_file = path, open_file
        self.sizes = {
            f"{path}/{entry.filename}": entry.file_size
            for entry in _contents(self).infolist()
            if not re.search(r"^__MACOSX/|/$|^$", entry.filename)
        }
        if _OFFICE_PARTS.intersection(self.names):
            raise LexparseError(f"{path}: this is an office document, not text; save it as text or CSV")

    @property
    def names(self) -> list[str]:
        return [path[len(self.path) + 1 :] for path in self.sizes]

    def open(self, path: str) -> IO[bytes]:
        try:
            return _contents(self).open(path[len(self.path) + 1 :])
        except (*FAULTS, OSError, ValueError, OverflowError) as error:
            raise LexparseError(f"{path}: cannot unpack this: {error}") from None


@lru_cache(maxsize=1)
def _contents(archive: Archive) -> zipfile.ZipFile:
    """Kept for the next member, since it lists them all. Only one is, however many archives a run has."""
    try:
        return zipfile.ZipFile(archive.open_file())
    except (*FAULTS, ValueError, OverflowError) as error:
        raise LexparseError(f"{archive.path}: this is not a whole ZIP archive: {error}") from None
