"""The output folder. A shard's file is there whole or not at all, and its name tells if it is up to date."""

import json
import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from fsspec.implementations.local import LocalFileSystem

from lexparse.integrations.dask.inputs import filesystem_of
from lexparse.util.files import FilePath, replacing

FINISHED = ".finished.json"
_SHARD = re.compile(r"(part-(\d{7,})-\d{6,})-[0-9a-f]{16}\.[a-z.]+")
_DRAFT = re.compile(rf"\.(?:{_SHARD.pattern}|{re.escape(FINISHED)})\.[0-9a-f]{{8}}\.part")


def slot_of(name: str) -> str:
    """What a shard's name shares with those of its other versions."""
    return name.rpartition("-")[0]


def file_number_of(name: str) -> int:
    return int(name.split("-")[1])


def is_shard(name: str) -> bool:
    return _SHARD.fullmatch(name) is not None


class Folder:
    def __init__(self, url: FilePath) -> None:
        self._filesystem, self.path = filesystem_of(url)
        self.is_local = isinstance(self._filesystem, LocalFileSystem)

    def _names(self) -> list[str]:
        self._filesystem.invalidate_cache()
        with suppress(FileNotFoundError):  # an object store has no empty folders
            return [path.rpartition("/")[2] for path in self._filesystem.ls(self.path, detail=False)]
        return []

    def begin(self) -> list[str]:
        """The shards that are there already."""
        self._filesystem.makedirs(self.path, exist_ok=True)
        self.remove(FINISHED)
        return list(filter(is_shard, self._names()))

    def has(self, name: str) -> bool:
        self._filesystem.invalidate_cache()
        return self._filesystem.isfile(f"{self.path}/{name}")

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            self._filesystem.rm_file(f"{self.path}/{name}")

    def tidy(self, wanted: Collection[str], unread: Collection[int]) -> None:
        """Remove killed workers' drafts and outdated shards, but not those of files that could not be read."""
        for name in self._names():
            if _DRAFT.fullmatch(name) or (is_shard(name) and name not in wanted and file_number_of(name) not in unread):
                self.remove(name)

    def finish(self, contents: list[dict[str, Any]]) -> None:
        with self.writing(FINISHED) as stream:
            stream.write(json.dumps(contents, indent=1).encode())

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        if self.is_local:
            with replacing(f"{self.path}/{name}", durable=True) as stream:
                yield stream
            return
        draft = f".{name}.{os.urandom(4).hex()}.part"
        try:
            with self._filesystem.open(f"{self.path}/{draft}", "wb") as remote:
                yield remote
            self._filesystem.mv(f"{self.path}/{draft}", f"{self.path}/{name}")
        finally:
            self.remove(draft)
