"""Output that appears whole or not at all."""

import errno
import importlib
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, BinaryIO, cast

FilePath = str | os.PathLike[str]
STANDARD_STREAM = "-"
ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
_COMPRESSORS = {".bz2": "bz2", ".xz": "lzma", ".zst": ZSTD}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_drafts: set[Path] = set()


def public_name(path: FilePath) -> str:
    """Return the name that a model may record for a file: a path's last part, since models are shared."""
    text = os.path.basename(os.path.abspath(path)) if os.path.exists(path) else os.fspath(path)
    return text.encode(errors="replace").decode()


def check_writable(path: FilePath) -> None:
    """Fail before a long job whose result would have nowhere to go."""
    target = Path(path).resolve()
    if target.is_dir() or not (target.exists() or os.access(target.parent, os.W_OK)):
        code = errno.EISDIR if target.is_dir() else errno.EACCES if target.parent.is_dir() else errno.ENOENT
        raise OSError(code, os.strerror(code), os.fspath(path))


@contextmanager
def replacing(path: FilePath, durable: bool = False) -> Iterator[BinaryIO]:
    """Write beside `path`, and take its place only if the block succeeds.

    A `durable` file is on the disk by then, which takes a while.
    """
    if os.path.exists(path) and not os.path.isfile(path):
        # Devices and pipes cannot be replaced by renaming.
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    _drafts.add(draft)
    try:
        with open(draft, "xb") as stream:
            yield stream
            if durable:
                stream.flush()
                os.fsync(stream.fileno())
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    except OSError as error:
        if error.filename == str(draft) or (error.filename is None and error.errno in _NO_ROOM):
            error.filename = os.fspath(path)
        raise
    finally:
        draft.unlink(missing_ok=True)
        _drafts.discard(draft)


def remove_drafts() -> None:
    """Remove the unfinished files, for a process that is about to end without unwinding."""
    for draft in list(_drafts):
        draft.unlink(missing_ok=True)


def compressing(stream: IO[bytes]) -> BinaryIO:
    import gzip

    return cast(BinaryIO, gzip.GzipFile("", "wb", 3, stream, mtime=0))


@contextmanager
def open_output(path: FilePath) -> Iterator[BinaryIO]:
    """Open standard output for `-`, or else a file, compressed if it ends in `.gz`, `.bz2`, `.xz` or `.zst`."""
    if path == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif os.fspath(path).endswith(".gz"):
        with replacing(path) as stream, compressing(stream) as compressed:
            yield compressed
    elif module := _COMPRESSORS.get(Path(path).suffix):
        with replacing(path) as stream, importlib.import_module(module).open(stream, "wb") as compressed:
            yield compressed
    else:
        with replacing(path) as stream:
            yield stream
