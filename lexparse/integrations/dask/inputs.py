"""Input paths, which may be fsspec's URLs and patterns.

`glob`, `rglob` and fsspec's `find` pass over a folder that they cannot list. A rerun would take its files for deleted,
and remove their shards. So folders are walked here, and one that fails stays in the list.
"""

import glob
import os
import re
from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

from fsspec.utils import glob_translate

from lexparse.errors import LexparseError
from lexparse.integrations.dask.access import Access
from lexparse.integrations.dask.failures import StorageError, cause_of, without_password
from lexparse.integrations.dask.storage import Storage
from lexparse.io.streams.paths import Source, beside, unpacked, wanted_in_folder
from lexparse.util.files import STANDARD_STREAM, FilePath

Found = dict[str, str | None]  # names below a folder: a file's with None, an unlisted folder's with its failure


class Unlisted(Source):
    """In the place of input that could not be found or listed, and so may be any number of files."""

    failure: str


def _unlisted(name: str, failure: str) -> Unlisted:
    unlisted = Unlisted(without_password(name))
    unlisted.failure = failure
    return unlisted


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


def _in_folder(names_in: Callable[[str], list[str]]) -> Found:
    found = _walk(names_in, lambda folder: bool(wanted_in_folder([folder])))
    return {name: found[name] for name in wanted_in_folder(found)}


def _matching(storage: Storage, root: str, pattern: str) -> Found:
    parts, matches = pattern.split("/"), re.compile(glob_translate(pattern)).match

    def may_hold_matches(folder: str) -> bool:
        for depth, name in enumerate(folder.split("/")[:-1]):
            if parts[depth] == "**":
                return True
            if depth == len(parts) - 1 or not fnmatchcase(name, parts[depth]):
                return False
        return True

    found = _walk(lambda folder: storage.names_in(root + folder, deep=parts[0] == "**"), may_hold_matches)
    return {name: failure for name, failure in sorted(found.items()) if failure or matches(name)}


def _remote_files(url: FilePath, access: Access) -> list[Source]:
    storage = Storage(os.fspath(url), access, "input")
    path, found = storage.path, dict[str, str | None]()
    magic = re.search(r"[*\[]" if storage.is_http else r"[*?\[]", path)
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
        found = _in_folder(lambda folder: storage.names_in(root + folder, deep=True)) if is_folder else {path: None}
    if not found:
        raise StorageError(f"{storage.name_of(path)}: {nothing}")
    files: list[Source] = []
    for below, failure in found.items():
        name = storage.name_of(root + below)
        files.append(_unlisted(name, failure) if failure else beside(url, name))
        files[-1].filesystem = storage
    return files


def _local_names(folder: str) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            kinds = [(entry.name, entry.is_dir(follow_symlinks=False), entry.is_file()) for entry in entries]
    except OSError as error:
        raise StorageError(f"{folder}: {cause_of(error)}") from error
    return [name + "/" * is_folder for name, is_folder, is_file in kinds if is_folder or is_file]


def _local_matches(pattern: str) -> Found:
    found: Found = dict.fromkeys(glob.glob(pattern, recursive=True))
    parts = Path(pattern).parts
    first = next((depth for depth, part in enumerate(parts) if glob.has_magic(part)), len(parts))
    for depth in range(first, len(parts) + (parts[-1:] == ("**",))):
        for folder in glob.glob(os.path.join(*parts[:depth], "") or os.curdir, recursive=True):
            try:
                os.scandir(folder).close()
            except OSError as error:
                found[folder] = f"{folder}: {cause_of(error)}"
    return dict(sorted(found.items()))


def _local_files(given: FilePath, path: str) -> Iterator[Source]:
    if path == STANDARD_STREAM or not os.path.isdir(path):
        yield beside(given, path)
        return
    found = _in_folder(lambda folder: _local_names(os.path.join(path, folder)))
    for below, failure in (found or {"": f"{path}: the folder has no files"}).items():
        name = os.path.join(path, below)
        yield _unlisted(name, failure) if failure else beside(given, name)


def input_files(paths: Iterable[FilePath], access: Access) -> list[Source]:
    """In the order that `parse` would read them, with an `Unlisted` wherever files may be missing."""
    files: list[Source] = []
    for given in paths:
        path = os.fspath(given)
        if is_url(path):
            try:
                files += _remote_files(given, access)
            except StorageError as error:
                files.append(_unlisted(path, str(error)))
            continue
        found: Found = {path: None}
        try:
            if path != STANDARD_STREAM:
                os.stat(path)
        except OSError as error:
            found = (glob.has_magic(path) and _local_matches(path)) or {path: f"{path}: {cause_of(error)}"}
        for name, failure in found.items():
            files += [_unlisted(name, failure)] if failure else _local_files(given, name)
    return [member for file in files for member in _members(file)]


def _members(file: Source) -> list[Source]:
    """An archive that cannot be opened is like a folder that cannot be listed."""
    try:
        return [file] if isinstance(file, Unlisted) else unpacked(file)
    except (LexparseError, StorageError) as error:
        return [_unlisted(file, str(error))]
    except OSError as error:
        return [_unlisted(file, f"{file}: {cause_of(error)}")]
