"""Listing the files below a folder, so that none is missed without notice.

`glob` and `rglob` pass over a folder that they cannot list, and a link whose target is away. Here each such place stays
in the list, with the reason.
"""

import os
import re
import stat
from collections import deque
from collections.abc import Callable, Iterable

from lexparse.util.files import FilePath

# Paths below a folder, with "/" between their parts. A file has None, and a place that could not be seen the reason.
Found = dict[str, str | None]

COMPRESSED = r"(?:\.(?:gz|bz2|xz|zst))?$"
_HIDDEN = re.compile(r"(?:^|/)\.(?!\.?/)")
_LOWER_LAYER = re.compile(r"\.[mwt]" + COMPRESSED)
_BOOKKEEPING = re.compile(r"(?:^|/)_(?!SUCCESS$)")  # of a Parquet data set; `_SUCCESS` is empty, and does no harm


def failure_of(path: FilePath, error: OSError) -> str:
    """Describe why `path` could not be seen."""
    is_dangling = isinstance(error, FileNotFoundError) and os.path.islink(path)
    return f"{os.fspath(path)}: {'the target of this link is not there' if is_dangling else error.strerror or error}"


def is_shown(name: str) -> bool:
    """Tell whether a path below a folder has no hidden part."""
    return not _HIDDEN.search(name)


def walk(root: str, is_wanted: Callable[[str], bool] = is_shown) -> Found:
    """Find the regular files below a local folder. Links are followed, and a folder is read only once.

    `is_wanted` is asked about each path below the root. That of a folder ends in a slash.
    """
    found: Found = {}
    seen: set[tuple[int, int]] = set()
    pending = deque([""])
    while pending:
        folder = pending.popleft()
        path = os.path.join(root, folder) or os.curdir
        try:
            status = os.stat(path)
            if status.st_ino and (status.st_dev, status.st_ino) in seen:  # some file systems have no inode numbers
                continue
            seen.add((status.st_dev, status.st_ino))
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            found[folder] = failure_of(path, error)
            continue
        for entry in entries:
            name = folder + entry.name
            try:
                is_link = entry.is_symlink()
                mode = os.stat(entry.path).st_mode
            except OSError as error:
                if is_wanted(name) or is_wanted(name + "/"):
                    found[name] = failure_of(entry.path, error)
                continue
            if stat.S_ISDIR(mode) and is_wanted(name + "/"):
                # Links wait, so that a folder which has two names is read under its own.
                (pending.append if is_link else pending.appendleft)(name + "/")
            elif stat.S_ISREG(mode) and is_wanted(name):
                found[name] = None
    return dict(sorted(found.items()))


def wanted_in_folder(names: Iterable[str]) -> list[str]:
    """Sort the paths below a folder, and leave out those that are no input by themselves.

    Those are hidden files, the PML layers that an `.a` file brings along, and the bookkeeping of a Parquet data set.
    """
    shown = sorted(filter(is_shown, names))
    data = [name for name in shown if not _BOOKKEEPING.search(name)]
    tables = [name for name in data if not name.endswith(("/", "_SUCCESS"))]
    if tables and all(name.lower().endswith((".parquet", ".parq", ".pq")) for name in tables):
        return data
    stems = {re.sub(r"\.a" + COMPRESSED, "", name) for name in shown if re.search(r"\.a" + COMPRESSED, name)}
    return [name for name in shown if not (_LOWER_LAYER.search(name) and _LOWER_LAYER.sub("", name) in stems)]
