"""Listing the input of `batch`: files, folders and patterns, local or behind fsspec's URLs.

`glob` and fsspec's `find` pass over a folder that they cannot list. A rerun would take its files for deleted, and
remove their shards. So whatever fails stays in the list, as a `Source` with a `failure`.
"""

import os
import posixpath
import re
import stat
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path

from fsspec.implementations.local import make_path_posix
from fsspec.utils import glob_translate

from lexparse.errors import LexparseError
from lexparse.integrations.dask.access import Access
from lexparse.integrations.dask.failures import StorageError, without_password
from lexparse.integrations.dask.storage import Storage
from lexparse.io.formats.sources import named_files
from lexparse.io.streams.folders import Found, failure_of, is_shown, walk, wanted_in_folder
from lexparse.io.streams.paths import Source, beside, folder_files, member, unpacked, unseen
from lexparse.util.files import STANDARD_STREAM, FilePath

_MAGIC = re.compile(r"[*?\[]")


def is_url(path: FilePath) -> bool:
    return "://" in os.fspath(path)


def _walk(names_in: Callable[[str], list[str]], enters: Callable[[str], bool]) -> Found:
    found: Found = {}
    pending, seen = [""], set[str]()
    while pending:
        folder = pending.pop()
        try:
            names = {folder + name for name in names_in(folder)} - seen
        except StorageError as error:
            found[folder] = str(error)
            continue
        seen |= names
        pending += [name for name in names if name.endswith("/") and enters(name)]
        found |= {name: None for name in names if not name.endswith("/")}
    return found


def _in_folder(storage: Storage, root: str) -> Found:
    found = _walk(lambda folder: storage.names_in(root + folder, deep=True), is_shown)
    return {name: found[name] for name in wanted_in_folder(found)}


def _may_hold_matches(folder: str, pattern: str) -> bool:
    parts = pattern.split("/")
    for depth, name in enumerate(folder.split("/")[:-1]):
        if parts[depth] == "**":
            return True
        if depth == len(parts) - 1 or not fnmatchcase(name, parts[depth]):
            return False
    return True


def _matching(storage: Storage, root: str, pattern: str) -> Found:
    matches, is_deep = re.compile(glob_translate(pattern)).match, pattern.split("/")[0] == "**"
    found = _walk(
        lambda folder: storage.names_in(root + folder, deep=is_deep), lambda folder: _may_hold_matches(folder, pattern)
    )
    return {name: failure for name, failure in sorted(found.items()) if failure or matches(name)}


def _name_in(root: str, below: str) -> str:
    """Return the name that a file has in the output: its path from the name of the folder `root` on."""
    return posixpath.join(posixpath.basename(root.rstrip("/")), below)


def _remote_files(url: FilePath, access: Access) -> list[Source]:
    storage = Storage(os.fspath(url), access, "input")
    path, found = storage.path, dict[str, str | None]()
    magic, is_single = re.search(r"[*\[]" if storage.is_http else _MAGIC, path), False
    try:
        is_folder = storage.is_folder(path)
    except StorageError as error:
        # If a file of that very name may exist, what the pattern matches may be other files.
        if not magic or error.may_pass:
            raise
        root = path[: path.rfind("/", 0, magic.start()) + 1]
        found, nothing = _matching(storage, root, path[len(root) :]), "no file matches"
    else:
        root, nothing = path.rstrip("/") + "/" if is_folder and path else "", "the folder has no files"
        found, is_single = _in_folder(storage, root) if is_folder else {path: None}, not is_folder
    if not found:
        raise StorageError(f"{storage.name_of(path)}: {nothing}")
    files: list[Source] = []
    for below, failure in found.items():
        full = storage.name_of(root + below)
        files.append(beside(url, full) if is_single else member(url, full, _name_in(root, below), failure))
        files[-1].filesystem = storage
    return files


def _local_matches(given: FilePath, path: str) -> list[Source]:
    """List what a pattern matches. As in a shell, it may match folders, and only its own dot matches a hidden name."""
    parts = Path(path).parts
    first = next(depth for depth, part in enumerate(parts) if _MAGIC.search(part))
    root, pattern = os.path.join("", *parts[:first]), "/".join(parts[first:])
    matches, shows_hidden = re.compile(glob_translate(pattern)).match, not is_shown(pattern)

    def is_wanted(name: str) -> bool:
        steps = name.rstrip("/").split("/")
        if not (shows_hidden or is_shown(name)):
            return False
        if name.endswith("/") and _may_hold_matches(name, pattern):
            return True
        return any(
            matches("/".join(steps[:end])) and all(map(is_shown, steps[end:])) for end in range(1, len(steps) + 1)
        )

    found, own = walk(root, is_wanted), Path(os.path.abspath(root)).as_posix() if root else ""
    names = found if shows_hidden else wanted_in_folder(found)
    files = [member(given, os.path.join(root, name), _name_in(own, name), found[name]) for name in names]
    return files or [unseen(path, f"{path}: no file matches")]


def _local_files(given: FilePath, path: str) -> list[Source]:
    try:
        is_folder = path != STANDARD_STREAM and stat.S_ISDIR(os.stat(path).st_mode)
    except OSError as error:
        # Windows has its own error for a name with `*`.
        is_absent = isinstance(error, FileNotFoundError) or getattr(error, "winerror", None) == 123
        return (
            _local_matches(given, path)
            if is_absent and _MAGIC.search(path)
            else [unseen(path, failure_of(path, error))]
        )
    return folder_files(beside(given, path)) if is_folder else [beside(given, path)]


def _files_of(given: FilePath, access: Access) -> list[Source]:
    path = os.fspath(given)
    if local := re.match("(?:file|local)://", path):  # fsspec would not list a link whose target is away
        return _local_files(given, make_path_posix(path[local.end() :]))
    return _remote_files(given, access) if is_url(path) else _local_files(given, path)


def _or_unseen(path: FilePath, list_files: Callable[[], list[Source]]) -> list[Source]:
    try:
        return list_files()
    except (LexparseError, StorageError, OSError) as error:
        failure = failure_of(path, error) if isinstance(error, OSError) else str(error)
        return [unseen(without_password(os.fspath(path)), failure)]


def input_files(paths: Sequence[FilePath], access: Access) -> list[Source]:
    """List the files in the order that `parse` would read them, with a `failure` wherever some may be missing."""
    files = [file for path in paths for file in _or_unseen(path, partial(_files_of, path, access))]
    return named_files([one for file in files for one in _or_unseen(file, partial(unpacked, file))], paths)
