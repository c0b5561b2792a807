"""The paths of input: folders, standard input, and what a caller knows of a file's encoding."""

import io
import os
import re
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from lexparse.errors import LexparseError, OptionError
from lexparse.io.streams.codepages import Vocabulary
from lexparse.util.files import STANDARD_STREAM, FilePath

if TYPE_CHECKING:
    from lexparse.io.streams.archives import Archive

Paths = FilePath | Iterable[FilePath]

_COMPRESSED = r"(?:\.(?:gz|bz2|xz|zst))?$"
_TREEBANK = re.compile(r"\.(?:conll[ux]?|conllup|cupt|mrg|ptb|fid|a)" + _COMPRESSED, re.IGNORECASE)
_LOWER_LAYER = re.compile(r"\.[mwt]" + _COMPRESSED)


class Source(str):
    """A path that carries how to open and decode it, through any reader."""

    encoding: str | None = None
    overrules: bool = False  # even where the bytes would pass for UTF-8
    vocabulary: Vocabulary | None = None
    filesystem: Any = None  # fsspec's, for a file that is not local
    archive: "Archive | None" = None  # that it is a member of
    text_field: str | None = None  # of its records, where the user named them
    id_field: str | None = None
    is_immediate: bool = False  # each line is wanted as soon as it has come
    advance: Callable[[int], object] | None = None  # is told how many more of its bytes were read


def open_source(path: FilePath) -> IO[bytes]:
    if archive := getattr(path, "archive", None):
        return archive.open(str(path))
    filesystem = getattr(path, "filesystem", None)
    return io.BufferedReader(filesystem.open(str(path), "rb")) if filesystem else open(path, "rb")


def is_file(path: Source) -> bool:
    if path.archive:
        return path in path.archive.sizes
    return path.filesystem.isfile(str(path)) if path.filesystem else os.path.isfile(path)


def source_of(
    path: FilePath, encoding: str | None, overrules: bool = False, vocabulary: Vocabulary | None = None
) -> Source:
    """What `path` carries already stays, where nothing new is given."""
    source = beside(path, path)
    if encoding is not None:
        try:
            "a".encode(encoding)
        except (LookupError, ValueError):
            raise OptionError(
                f"unknown encoding {encoding!r}; try utf-8, windows-1250, iso-8859-2 or latin-1"
            ) from None
        source.encoding, source.overrules = encoding, overrules
    source.vocabulary = vocabulary or source.vocabulary
    return source


def sources_of(paths: Paths, encoding: str | None, vocabulary: Vocabulary | None = None) -> list[Source]:
    return [source_of(path, encoding, True, vocabulary) for path in path_list(paths)]


def with_reading(paths: Paths, **settings: Any) -> list[Source]:
    """The paths with those attributes of a `Source` that are not None."""
    sources = [beside(path, path) for path in path_list(paths)]
    for source in sources:
        vars(source).update({name: value for name, value in settings.items() if value is not None})
    return sources


def beside(known: FilePath, path: FilePath) -> Source:
    """`path`, to be decoded as `known` is."""
    source = Source(os.fspath(path))
    vars(source).update(vars(known) if isinstance(known, Source) else {})
    return source


def source_name(path: FilePath) -> str:
    return "<stdin>" if path == STANDARD_STREAM else str(os.fspath(path))


def extension_of(path: FilePath) -> str:
    """In lower case and without its dot, and not that of a compression."""
    name = re.sub(_COMPRESSED, "", os.fspath(path).lower(), count=1)
    return os.path.splitext(name)[1][1:]


def path_list(paths: Paths) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def wanted_in_folder(names: Iterable[str]) -> list[str]:
    """Of the paths below a folder, in order: not hidden files, nor PML layers that an `.a` file brings along."""
    shown = sorted(name for name in names if not re.search(r"(?:^|/)\.(?!\.?/)", name))
    stems = {re.sub(r"\.a" + _COMPRESSED, "", name) for name in shown if re.search(r"\.a" + _COMPRESSED, name)}
    return [name for name in shown if not (_LOWER_LAYER.search(name) and _LOWER_LAYER.sub("", name) in stems)]


def files_in(paths: Paths, trees: bool = False) -> list[FilePath]:
    """Folders and ZIP archives give way to their files. For `trees`, only to those named as treebanks, if any are."""
    files: list[FilePath] = []
    for path in path_list(paths):
        if path != STANDARD_STREAM and os.path.isdir(path):
            names = (found.relative_to(path).as_posix() for found in Path(path).rglob("*") if found.is_file())
            inner = [beside(path, os.path.join(path, name)) for name in _chosen(path, "folder", names, trees)]
            files += files_in(inner, trees)
        else:
            files += unpacked(beside(path, path), trees)
    return files


def unpacked(path: Source, trees: bool = False) -> list[Source]:
    """The files of an archive that is named `.zip`; any other file itself."""
    if path.archive or not path.lower().endswith(".zip"):
        return [path]
    from lexparse.io.streams.archives import Archive

    archive = Archive(str(path), partial(open_source, path) if path.filesystem else partial(str, path))
    members = [beside(path, f"{path}/{name}") for name in _chosen(path, "archive", archive.names, trees)]
    return with_reading(members, archive=archive)


def _chosen(path: FilePath, kind: str, all_names: Iterable[str], trees: bool) -> list[str]:
    if not (names := wanted_in_folder(all_names)):
        raise LexparseError(f"{os.fspath(path)}: the {kind} has no files")
    treebanks = [name for name in names if trees and _TREEBANK.search(name)] or names
    if others := sorted(set(names).difference(treebanks)):
        listed = ", ".join(others[:5]) + ", …" * (len(others) > 5)
        warnings.warn(f"{os.fspath(path)}: not named as treebanks, and left out: {listed}", stacklevel=1)
    return treebanks
