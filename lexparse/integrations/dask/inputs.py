"""Input paths, which may be fsspec's URLs and patterns."""

import glob
import os
import re
from collections.abc import Iterable

import fsspec

from lexparse.errors import LexparseError
from lexparse.io.streams.paths import Source, beside, files_in, wanted_in_folder
from lexparse.util.files import FilePath


def is_url(path: FilePath) -> bool:
    return "://" in os.fspath(path)


def filesystem_of(path: FilePath) -> tuple[fsspec.AbstractFileSystem, str]:
    try:
        return fsspec.url_to_fs(os.fspath(path))
    except (ValueError, ImportError) as error:
        raise LexparseError(f"{os.fspath(path)}: {error}") from None


def _remote_files(url: FilePath) -> list[Source]:
    filesystem, path = filesystem_of(url)
    if filesystem.isfile(path):
        names = [path]
    elif glob.has_magic(path):
        names = sorted(name for name, entry in filesystem.glob(path, detail=True).items() if entry["type"] == "file")
    else:
        folder = path.rstrip("/") + "/" if path else ""
        names = [folder + name for name in wanted_in_folder(name[len(folder) :] for name in filesystem.find(path))]
    sources = [beside(url, filesystem.unstrip_protocol(name)) for name in names or [path]]
    for source in sources:
        source.filesystem = filesystem
    return sources


def input_files(paths: Iterable[FilePath]) -> list[Source]:
    """In the order that `parse` would read them. What is not there stays, to fail when it is read."""
    files: list[Source] = []
    for path in paths:
        if is_url(path):
            files += _remote_files(path)
        else:
            matches = [] if os.path.exists(path) else sorted(glob.glob(os.fspath(path), recursive=True))
            files += [beside(path, file) for file in files_in(matches or [path])]
    return files


def total_bytes(files: list[Source]) -> int | None:
    """None where only reading would tell."""
    if any(file.filesystem or re.search(r"\.(?:gz|bz2|xz|a)$", file) or not os.path.isfile(file) for file in files):
        return None
    return sum(map(os.path.getsize, files))
