"""The paths of input: from folders and archives to their files, each with what the caller knows of how to read it."""

import io
import os
import re
import stat
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from lexparse.errors import LexparseError, OptionError
from lexparse.io.streams.codepages import Vocabulary
from lexparse.io.streams.folders import COMPRESSED, Found, failure_of, walk, wanted_in_folder
from lexparse.util.files import STANDARD_STREAM, FilePath

if TYPE_CHECKING:
    from lexparse.io.streams.archives import Archive

Paths = FilePath | Iterable[FilePath]

_TREEBANK = re.compile(r"\.(?:conll[ux]?|conllup|cupt|mrg|ptb|fid|a)" + COMPRESSED, re.IGNORECASE)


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
    name: str | None = None  # for the output: of a file in a folder or archive, its path from that one's name on
    failure: str | None = None  # why it could not be found or listed; it may then stand for any number of files


def open_source(path: FilePath) -> IO[bytes]:
    """Open a file for its bytes as they are stored, be it local, remote or in an archive."""
    if failure := getattr(path, "failure", None):
        raise LexparseError(failure)
    if archive := getattr(path, "archive", None):
        return archive.open(str(path))
    filesystem = getattr(path, "filesystem", None)
    return io.BufferedReader(filesystem.open(str(path), "rb")) if filesystem else open(path, "rb")


def is_file(path: Source) -> bool:
    """Tell whether a file is there. Unlike `os.path.isfile`, this never takes a failure for an absence."""
    if path.archive:
        return path in path.archive.sizes
    if path.filesystem:
        return path.filesystem.isfile(str(path))
    try:
        os.lstat(path)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return False
    return stat.S_ISREG(os.stat(path).st_mode)


def source_of(
    path: FilePath, encoding: str | None, overrules: bool = False, vocabulary: Vocabulary | None = None
) -> Source:
    """Attach an encoding and a vocabulary to a path. What it carries already stays, where nothing new is given."""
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
    """Copy the paths, and set those of the given attributes of a `Source` that are not None."""
    sources = [beside(path, path) for path in path_list(paths)]
    for source in sources:
        vars(source).update({name: value for name, value in settings.items() if value is not None})
    return sources


def beside(known: FilePath, path: FilePath) -> Source:
    """Make `path` a source that is opened and decoded as `known` is."""
    source = Source(os.fspath(path))
    vars(source).update(vars(known) if isinstance(known, Source) else {})
    return source


def source_name(path: FilePath) -> str:
    return "<stdin>" if path == STANDARD_STREAM else str(os.fspath(path))


def extension_of(path: FilePath) -> str:
    """Return a path's extension in lower case, without its dot: `a.CSV.gz` gives `csv`."""
    name = re.sub(COMPRESSED, "", os.fspath(path).lower(), count=1)
    return os.path.splitext(name)[1][1:]


def path_list(paths: Paths) -> list[FilePath]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def unseen(path: FilePath, failure: str) -> Source:
    """Make the source that stands in for input which could not be found or listed."""
    source = Source(os.fspath(path))
    source.failure = failure
    return source


def member(container: FilePath, path: str, name: str, failure: str | None = None) -> Source:
    """Make the source for a file of a folder or an archive."""
    source = unseen(path, failure) if failure else beside(container, path)
    source.name = name.encode(errors="backslashreplace").decode()  # a file's name may be in any encoding
    return source


def files_in(paths: Paths, trees: bool = False) -> list[Source]:
    """Replace folders and ZIP archives by their files. For `trees`, only by those named as treebanks, if any are."""
    files: list[Source] = []
    for path in with_reading(paths):
        if path == STANDARD_STREAM or path.name or not os.path.isdir(path):
            files += unpacked(path, trees)
            continue
        for file in folder_files(path, trees):
            try:
                files += unpacked(file, trees)
            except (LexparseError, OSError) as error:
                failure = failure_of(file, error) if isinstance(error, OSError) else str(error)
                files.append(member(path, file, file.name or file, failure))
    return files


def folder_files(folder: Source, trees: bool = False) -> list[Source]:
    """List the files below a local folder, in the order of their names."""
    found, own_name = walk(str(folder)), os.path.basename(os.path.abspath(folder))
    return [
        member(folder, os.path.join(folder, name), f"{own_name}/{name}", found[name])
        for name in _chosen(folder, "folder", found, trees)
    ]


def unpacked(path: Source, trees: bool = False) -> list[Source]:
    """List the files of an archive that is named `.zip`. Any other file stands for itself."""
    if path.archive or path.failure or not path.lower().endswith(".zip"):
        return [path]
    from lexparse.io.streams.archives import Archive

    archive = Archive(str(path), partial(open_source, path) if path.filesystem else partial(str, path))
    archive.check_is_plain()
    own_name, names = path.name or os.path.basename(path), _chosen(path, "archive", dict.fromkeys(archive.names), trees)
    return with_reading([member(path, f"{path}/{name}", f"{own_name}/{name}") for name in names], archive=archive)


def with_names(files: Sequence[Source], names_all: bool) -> list[Source]:
    """Give a name to the files that were listed one by one, where they would else seem part of another's document.

    That is to each after a named one, or with `names_all` to all.
    """
    named = []
    for file in files:
        names_all = names_all or file.name is not None
        is_renamed = names_all and not (file.name or file.failure or file == STANDARD_STREAM)
        named.append(member(file, file, file if file.filesystem else os.path.normpath(file)) if is_renamed else file)
    return named


def _chosen(path: FilePath, kind: str, found: Found, trees: bool) -> list[str]:
    if not (names := wanted_in_folder(found)):
        raise LexparseError(f"{os.fspath(path)}: the {kind} has no files")
    if not (trees and any(map(_TREEBANK.search, names))):
        return names
    treebanks = [name for name in names if found[name] or _TREEBANK.search(name)]
    if others := sorted(set(names).difference(treebanks)):
        listed = ", ".join(others[:5]) + ", …" * (len(others) > 5)
        warnings.warn(f"{os.fspath(path)}: not named as treebanks, and left out: {listed}", stacklevel=1)
    return treebanks
