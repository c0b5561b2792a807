"""The output folder. A shard's file is there whole or not at all, and its name tells if it is up to date."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from lexparse.integrations.dask.access import Access
from lexparse.integrations.dask.failures import StorageError
from lexparse.integrations.dask.storage import Storage
from lexparse.util.files import FilePath, replacing

FINISHED = ".finished.json"
ONE_REQUEST_BYTES = 1 << 26  # held in memory for an upload
_BLOCK = 1 << 23
_SHARD = re.compile(r"(part-(\d{7,})-\d{6,})-[0-9a-f]{16}\.[a-z.]+")
_DRAFT = re.compile(rf"\.(?:{_SHARD.pattern}|{re.escape(FINISHED)})\.[0-9a-f]{{8}}\.part")


def slot_of(name: str) -> str:
    """Return the part of a shard's name that its other versions share: `part-FILE-SERIAL`."""
    return name.rpartition("-")[0]


def version_of(name: str) -> str:
    return name.rpartition("-")[2]


def file_number_of(name: str) -> int:
    return int(name.split("-")[1])


def is_shard(name: str) -> bool:
    return _SHARD.fullmatch(name) is not None


def _draft_of(name: str) -> str:
    return f".{name}.{os.urandom(4).hex()}.part"


class Folder:
    """The folder of shards, on local or remote storage."""

    def __init__(self, url: FilePath, access: Access) -> None:
        self.storage = Storage(os.fspath(url), access, "output")
        self.path, self.is_local = self.storage.path.rstrip("/"), self.storage.protocol in ("file", "local")
        if self.storage.is_http:
            raise StorageError(f"{os.fspath(url)}: HTTP cannot be written to; choose another output folder")

    def _names(self) -> list[str]:
        try:
            return self.storage.names_in(self.path or "/")
        except StorageError as error:
            if error.is_missing and not self.is_local:  # an object store has no empty folders
                return []
            raise

    def _inputs_of_shards(self) -> dict[str, str]:
        """Find the input that each shard was made from, if the last run finished. It is only ever a hint."""
        path = f"{self.path}/{FINISHED}"
        try:
            contents = json.loads(self.storage.attempt(lambda filesystem: filesystem.cat_file(path), path))
            return {name: entry["input"] for entry in contents for name in entry["shards"]}
        except (StorageError, ValueError, LookupError, TypeError):
            return {}

    def begin(self) -> tuple[list[str], dict[str, str]]:
        """Mark the folder as unfinished. Return the shards that are there already, and their inputs if known."""
        if not self.storage.is_object_store:  # which needs no folders, and would make a bucket of a mistyped name
            self.storage.attempt(lambda filesystem: filesystem.makedirs(self.path or "/", exist_ok=True), self.path)
        if not self.is_local:  # better to fail now than after parsing each shard
            probe = _draft_of(FINISHED)
            self.storage.attempt(lambda filesystem: filesystem.pipe_file(f"{self.path}/{probe}", b"\n"), self.path)
            self.remove(probe)
        names, inputs = self._names(), {}
        if FINISHED in names:
            inputs = self._inputs_of_shards()
            self.remove(FINISHED)
        return list(filter(is_shard, names)), inputs

    def has(self, name: str) -> bool:
        return self.storage.has_file(f"{self.path}/{name}")

    def remove(self, name: str) -> None:
        path = f"{self.path}/{name}"
        try:
            self.storage.attempt(lambda filesystem: filesystem.rm_file(path), path)
        except StorageError as error:
            # FTP has one reply for a file that is missing and for one that may not be removed.
            if not error.is_missing and (error.may_pass or name in self._names()):
                raise

    def tidy(self, is_outdated: Callable[[str], bool]) -> int:
        """Remove killed workers' drafts and outdated shards, and count the latter."""
        names = self._names()
        outdated = [name for name in names if is_shard(name) and is_outdated(name)]
        for name in (*filter(_DRAFT.fullmatch, names), *outdated):
            self.remove(name)
        return len(outdated)

    def finish(self, contents: list[dict[str, Any]]) -> None:
        with self.writing(FINISHED) as stream:
            stream.write(json.dumps(contents, indent=1).encode())

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        if self.is_local:
            with replacing(f"{self.path}/{name}", durable=True) as stream:
                yield stream
            return
        # Sent only when it is whole, so that a broken upload can be repeated without parsing again.
        with tempfile.TemporaryFile() as whole:
            yield whole
            self.storage.attempt(lambda filesystem: self._upload(filesystem, whole, name), f"{self.path}/{name}")

    def _upload(self, filesystem: Any, whole: IO[bytes], name: str) -> None:
        size, path, draft = whole.seek(0, os.SEEK_END), f"{self.path}/{name}", f"{self.path}/{_draft_of(name)}"
        whole.seek(0)
        if self.storage.is_object_store and size <= ONE_REQUEST_BYTES:  # an object appears whole or not at all
            filesystem.pipe_file(path, whole.read())
            return
        try:
            with filesystem.open(draft, "wb") as remote:
                shutil.copyfileobj(whole, remote, _BLOCK)
            filesystem.invalidate_cache()
            # An FTP server takes a connection that was cut for the end of the file.
            if (arrived := filesystem.size(draft)) != size:
                raise ConnectionError(f"only {arrived} of {size} bytes arrived")
            filesystem.mv(draft, path)
        except Exception:
            with suppress(Exception):  # or else `tidy` removes it
                filesystem.rm_file(draft)
            raise
