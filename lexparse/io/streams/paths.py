"""The paths of input: folders, standard input, and what a caller knows of a file's encoding."""

import io
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from lexparse.errors import LexparseError, OptionError
from lexparse.io.streams.codepages import Vocabulary
from lexparse.util.files import STANDARD_STREAM, FilePath

Paths = FilePath | Iterable[FilePath]

_COMPRESSED = r"(?:\.(?:gz|bz2|xz))?$"
_TREEBANK = re.compile(r"\.(?:conll[ux]?|mrg|ptb|fid|a)" + _COMPRESSED, re.IGNORECASE)
_LOWER_LAYER = re.compile(r"\.[mwt]" + _COMPRESSED)


class Source(str):
    """A path that carries how to open and decode it, through any reader."""

    encoding: str | None = None
    overrules: bool = False  # even where the bytes would pass for UTF-8
    vocabulary: Vocabulary | None = None
    filesystem: Any = None  # fsspec's, for a file that is not local


def open_source(path: FilePath) -> IO[bytes]:
    filesystem = getattr(path, "filesystem", None)
    return io.BufferedReader(filesystem.open(str(path), "rb")) if filesystem else open(path, "rb")


def is_file(path: Source) -> bool:
    return path.filesystem.isfile(str(path)) if path.filesystem else os.path.isfile(path)


def source_of(
    path: FilePath, encoding: str | None, overrules: bool = False, vocabulary: Vocabulary | None = None
) -> Source:
    """What `path` carries already stays, where nothing new is given."""
    source, old = Source(os.fspath(path)), path if isinstance(path, Source) else Source()
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            raise OptionError(
                f"unknown encoding {encoding!r}; try utf-8, windows-1250, iso-8859-2 or latin-1"
            ) from None
    source.encoding, source.overrules = (encoding, overrules) if encoding else (old.encoding, old.overrules)
    source.vocabulary, source.filesystem = vocabulary or old.vocabulary, old.filesystem
    return source


def sources_of(paths: Paths, encoding: str | None, vocabulary: Vocabulary | None = None) -> list[Source]:
    return [source_of(path, encoding, True, vocabulary) for path in path_list(paths)]


def beside(known: FilePath, path: FilePath) -> Source:
    """`path`, to be decoded as `known` is."""
    source = Source(os.fspath(path))
    vars(source).update(vars(known) if isinstance(known, Source) else {})
    return source


def source_name(path: FilePath) -> str:
    return "<stdin>" if path == STANDARD_STREAM else os.fspath(path)


def path_list(paths: Paths) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def wanted_in_folder(names: Iterable[str]) -> list[str]:
    """Of the paths below a folder, in order: not hidden files, nor PML layers that an `.a` file brings along."""
    shown = sorted(name for name in names if not re.search(r"(?:^|/)\.", name))
    stems = {re.sub(r"\.a" + _COMPRESSED, "", name) for name in shown if re.search(r"\.a" + _COMPRESSED, name)}
    return [name for name in shown if not (_LOWER_LAYER.search(name) and _LOWER_LAYER.sub("", name) in stems)]


def files_in(paths: Paths, trees: bool = False) -> list[FilePath]:
    """Folders give way to their files. For `trees`, only those named as treebanks are, if there are any."""
    files: list[FilePath] = []
    for path in path_list(paths):
        if path == STANDARD_STREAM or not os.path.isdir(path):
            files.append(path)
            continue
        names = wanted_in_folder(
            found.relative_to(path).as_posix() for found in Path(path).rglob("*") if found.is_file()
        )
        if not names:
            raise LexparseError(f"{os.fspath(path)}: the folder has no files")
        treebanks = [name for name in names if trees and _TREEBANK.search(name)] or names
        if others := sorted(set(names).difference(treebanks)):
            listed = ", ".join(others[:5]) + ", …" * (len(others) > 5)
            warnings.warn(f"{os.fspath(path)}: not named as treebanks, and left out: {listed}", stacklevel=1)
        files += [beside(path, os.path.join(path, name)) for name in treebanks]
    return files
