"""Remote files that go on from where they were when a connection breaks."""

import io
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lexparse.errors import LexparseError

Attempt = Callable[[Callable[[Any], Any], str], Any]  # `Storage.attempt`

_BLOCK = 1 << 20
_PATIENCE = 60  # seconds without a byte


class RemoteFile(io.RawIOBase):
    def __init__(self, attempt: Attempt, path: str) -> None:
        self._attempt, self._path = attempt, path
        self._position = 0
        self._size: int | None = None
        self._version: tuple[Any, ...] | None = None
        self._stream: Any = None  # if open, it is at `_position`
        self._filesystem: Any = None  # an archive closes when nothing refers to it

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            while self._size is None and self.read(_BLOCK):
                pass
        position = offset + (0, self._position, self._size or 0)[whence]
        if position != self._position:
            self._drop()
            self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        if not len(buffer) or (self._size is not None and self._position >= self._size):
            return 0
        data = self._attempt(lambda filesystem: self._next(filesystem, len(buffer)), self._path)
        buffer[: len(data)] = data
        self._position += len(data)
        if not data:
            self._size = self._position
        return len(data)

    def close(self) -> None:
        self._drop()
        super().close()

    def _next(self, filesystem: Any, count: int) -> bytes:
        try:
            if self._stream is None:
                self._filesystem = filesystem
                self._open(filesystem)
            data = self._stream.read(count)
            if not data and self._position < (self._size or 0):
                raise ConnectionError(f"it ended after {self._position} of {self._size} bytes")
            return data
        except BaseException:
            self._drop()
            raise

    def _open(self, filesystem: Any) -> None:
        if self._version is not None:
            filesystem.invalidate_cache()
        self._stream = filesystem.open(self._path, "rb")
        details = getattr(self._stream, "details", None) or {}
        self._check(details.get("size"), *map(details.get, ("ETag", "etag", "mtime", "modify")))
        if self._position:
            self._stream.seek(self._position)

    def _check(self, size: int | None, *marks: Any) -> None:
        """Fail if the file has changed since it was first opened, so that two versions are never joined."""
        if self._version not in (None, (size, *marks)):
            raise LexparseError("it changed while it was read")
        self._version, self._size = (size, *marks), size or self._size

    def _drop(self) -> None:
        if self._stream is not None:
            with suppress(Exception):  # it may be broken
                self._stream.close()
        self._stream = self._filesystem = None


class HttpFile(RemoteFile):
    """One request reads the whole file, since not every server serves ranges. Only going on asks for a range."""

    def _open(self, filesystem: Any) -> None:
        from aiohttp import ClientTimeout

        headers = dict(filesystem.kwargs.get("headers", {}))
        if self._position and self._version and self._version[0]:
            headers |= {"Range": f"bytes={self._position}-", "Accept-Encoding": "identity"}
        # By default a request has five minutes in all, and a file is read only as fast as it is parsed.
        timeout = ClientTimeout(total=None, sock_connect=_PATIENCE, sock_read=_PATIENCE)
        # Any `size` saves fsspec the request for it.
        self._stream = filesystem.open(self._path, "rb", block_size=0, size=1, headers=headers, timeout=timeout)
        reply = self._stream.r
        start, size = 0, reply.content_length
        if reply.status == 206:
            span, _, total = reply.headers["Content-Range"].removeprefix("bytes ").partition("/")
            start, size = int(span.partition("-")[0]), int(total) if total.isdigit() else self._size
        if reply.headers.get("Content-Encoding", "identity") != "identity":
            size = None  # it counts other bytes than those that are read
        self._check(size, reply.headers.get("ETag"), reply.headers.get("Last-Modified"))
        while start != self._position:
            if start > self._position or not (skipped := self._stream.read(min(self._position - start, _BLOCK))):
                raise ConnectionError(f"cannot go on from byte {self._position}")
            start += len(skipped)
