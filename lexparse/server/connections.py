"""uvicorn's HTTP connection, with the two limits that it lacks: on a client's slowness, and on the size of headers."""

import asyncio

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from lexparse.server.limits import MOST_HEAD_BYTES

_MESSAGE = b"The URL and headers may have %d bytes. Send long text by POST.\n" % MOST_HEAD_BYTES
_HEAD_TOO_LARGE = (
    b"HTTP/1.1 413 Content Too Large\r\ncontent-type: text/plain\r\nconnection: close\r\ncontent-length: %d\r\n\r\n%b"
    % (len(_MESSAGE), _MESSAGE)
)


def limited_connection(timeout: float) -> type[asyncio.Protocol]:
    """Make the class of connections whose clients have `timeout` seconds to send a request or take a block."""
    return type("LimitedConnection", (_LimitedConnection,), {"timeout": timeout})


class _LimitedConnection(HttpToolsProtocol):
    timeout: float
    _head_bytes: int | None = 0  # None while a body is read
    _receiving_since = 0.0
    _sending_since: float | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._receiving_since = self.loop.time()
        self._check_time()

    def connection_lost(self, exc: Exception | None) -> None:
        self._timer.cancel()
        super().connection_lost(exc)

    def _check_time(self) -> None:
        """Drop the connection if it has waited too long for its client. The server's own work has no deadline."""
        now, cycle = self.loop.time(), self.cycle
        is_sending = self.transport.get_write_buffer_size() > 0
        self._sending_since = (self._sending_since or now) if is_sending else None
        if is_sending or (cycle and not cycle.more_body and not cycle.response_complete):
            self._receiving_since = now
        if now - min(self._receiving_since, self._sending_since or now) > self.timeout:
            self.transport.abort()
        else:
            self._timer = self.loop.call_later(self.timeout / 8, self._check_time)

    def on_response_complete(self) -> None:
        self._receiving_since = self.loop.time()
        super().on_response_complete()

    def resume_writing(self) -> None:
        self._sending_since = None
        super().resume_writing()

    def data_received(self, data: bytes) -> None:
        if self._head_bytes is not None:
            if self._head_bytes > MOST_HEAD_BYTES:
                return  # it has been refused; the rest is dropped until the client leaves or its time is up
            room = MOST_HEAD_BYTES - self._head_bytes
            self._head_bytes += len(data)
            if len(data) > room and b"\r\n\r\n" not in data[:room]:
                self._refuse_head()
                return
        super().data_received(data)

    def _refuse_head(self) -> None:
        if self.cycle and not self.cycle.response_complete:
            self.transport.abort()
        else:
            self.transport.write(_HEAD_TOO_LARGE)

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        super().on_message_complete()
