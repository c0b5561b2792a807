"""The storage behind a URL. Unlike fsspec, it never takes a failure for an absence, and it tries again."""

import io
import re
import threading
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache
from typing import Any, TypeVar
from urllib.parse import urlsplit

import fsspec

from lexparse.integrations.dask.access import Access, protocols_of
from lexparse.integrations.dask.failures import StorageError, retried, without_password
from lexparse.integrations.dask.reading import HttpFile, RemoteFile

T = TypeVar("T")

_CACHES = ("simplecache", "filecache", "blockcache", "cached")
_OBJECT_STORES = ("s3", "s3a", "gs", "gcs", "abfs", "az", "oss")
_LISTS_FLAT = ("s3", "s3a", "gs", "gcs")  # their `find` is one listing, which is whole or fails
_HTTP = ("http", "https")
_thread = threading.local()


def _connect(storage: "Storage", generation: int) -> tuple[Any, str]:
    return fsspec.url_to_fs(storage.url, **deepcopy(storage.arguments))


class Storage:
    """The file system behind a URL. It pickles without its connection.

    A *path* is fsspec's; a *name* is for users, with host and without password.

    It is also the `filesystem` of a `Source`, which calls `open` and `isfile` with names.
    """

    def __init__(self, url: str, access: Access, side: str) -> None:
        self.url, self.arguments, self.retries = url, access.arguments(url, side), access.retries
        links = [pair for pair in zip(protocols_of(url), url.split("::"), strict=True) if pair[0] not in _CACHES]
        self.protocol, link = links[0] if links else ("file", url)
        self.is_http, self.is_object_store = self.protocol in _HTTP, self.protocol in _OBJECT_STORES
        self._generation = 0
        self.path: str = retried(lambda: self._connection()[1], url, self.retries, self._disconnect)
        # A name is `_name_start` and then what follows `_path_start` in the path.
        self._path_start = "/" * self.path.startswith("/")
        stem = self.path.strip("/")
        if self.is_http:
            start = self._path_start = "{0.scheme}://{0.netloc}".format(urlsplit(self.path))
        elif len(links) > 1:  # readers go by a name's ending, so the archive comes first
            start = "::".join(outer for _, outer in links[1:]) + "!/"
        elif not stem:
            start = link if link.endswith("/") else link + "/"
        elif "://" in link and link.rstrip("/").endswith(stem):
            start = link.rstrip("/").removesuffix(stem)
        else:
            start = f"{self.protocol}://" * ("://" in link) + self._path_start
        self._name_start = without_password(start)

    def name_of(self, path: str) -> str:
        return self._name_start + path.removeprefix(self._path_start)

    def path_of(self, name: str) -> str:
        return self._path_start + name.removeprefix(self._name_start)

    def _connection(self) -> tuple[Any, str]:
        # Threads cannot share an FTP connection, and a server allows few. So each thread keeps its last two.
        if not hasattr(_thread, "connect"):
            _thread.connect = lru_cache(2)(_connect)
        return _thread.connect(self, self._generation)

    def _disconnect(self) -> None:
        self._generation += 1
        if self.protocol in ("sftp", "ssh", "smb"):  # fsspec would hand out the broken connection again
            fsspec.get_filesystem_class(self.protocol).clear_instance_cache()

    def attempt(self, action: Callable[[Any], T], path: str) -> T:
        """Call `action` with fsspec's filesystem until it succeeds. A `StorageError` names `path`."""
        return retried(lambda: action(self._connection()[0]), self.name_of(path), self.retries, self._disconnect)

    def is_folder(self, path: str) -> bool:
        """Tell a folder from a file. A path that is not there is an error."""

        def look(filesystem: Any) -> bool:
            filesystem.invalidate_cache()
            entry = filesystem.info(path)
            if not self.is_http:
                return entry["type"] == "directory"
            # HTTP has no folders, only pages of links. Their addresses end in a slash, or at least in no extension.
            last = urlsplit(entry.get("url", path)).path.rpartition("/")[2]
            return entry.get("mimetype", "" if last else "text/html") == "text/html" and "." not in last

        return self.attempt(look, path)

    def has_file(self, path: str) -> bool:
        try:
            return not self.is_folder(path)
        except StorageError as error:
            if error.is_missing:
                return False
            raise

    def names_in(self, folder: str, deep: bool = False) -> list[str]:
        """List a folder. Subfolders end in a slash, and if `deep` their files may be listed in their place."""
        start = folder.rstrip("/") + "/" if folder else ""
        entries = self.attempt(lambda filesystem: self._entries(filesystem, start, deep), start)
        names = {
            entry["name"][len(start) :].rstrip("/") + "/" * (entry["type"] == "directory")
            for entry in entries
            # An object store marks an empty folder with a file whose name ends in a slash.
            if entry["name"].startswith(start) and (entry["type"] == "directory" or not entry["name"].endswith("/"))
        } - {"", "/"}
        if self.is_http:
            # An index also has links that sort it or lead elsewhere, and may name a subfolder without its slash.
            links = (name for name in names if not re.search(r"[?#]|^\w+:|(?:^|/)\.\.?(?:/|$)", name))
            names = {name + "/" * self._is_bare_subfolder(start + name) for name in links}
        return sorted(names)

    def _is_bare_subfolder(self, url: str) -> bool:
        last = url.rpartition("/")[2]
        return bool(last) and "." not in last and self.is_folder(url)

    def _entries(self, filesystem: Any, start: str, deep: bool) -> list[dict[str, Any]]:
        filesystem.invalidate_cache()
        path = start if self.is_http else start.rstrip("/") or start
        if deep and self.protocol in _LISTS_FLAT:
            return list(filesystem.find(path, detail=True).values())
        entries = filesystem.ls(path, detail=True)
        if not entries and self.protocol == "ftp" and path not in filesystem.dircache:
            # fsspec answers a refused listing with an empty one, and only does not cache it. This gets the reason.
            lines: list[str] = []
            filesystem.ftp.dir(path, lines.append)
            if lines:
                raise ConnectionError("the listing failed")
        return entries

    def isfile(self, name: str) -> bool:
        return self.has_file(self.path_of(name))

    def open(self, name: str, mode: str = "rb") -> io.RawIOBase:
        is_plain_http = self.is_http and "::" not in self.url
        return (HttpFile if is_plain_http else RemoteFile)(self.attempt, self.path_of(name))
