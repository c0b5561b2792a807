"""Who may ask, and how a request is refused: the checks of host, origin and token, the errors, and the log."""

import asyncio
import hmac
import json
import logging
import re
import time
import traceback
from collections.abc import Collection
from contextlib import suppress

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lexparse.errors import LexparseError
from lexparse.server.limits import Refusal

JSON_ROUTES = ("/parse", "/find")  # their errors are JSON too; all others are plain text, as UDPipe's are

_LOCAL_HOST = re.compile(r"localhost|127(?:\.\d{1,3}){3}|\[::1\]|0\.0\.0\.0")
_PORT = re.compile(r":\d*$")
_LINGER = 2.0  # seconds
_STATUS_HEADERS = {401: [(b"www-authenticate", b"Bearer")], 503: [(b"retry-after", b"1")]}

log = logging.getLogger("lexparse.server")


def check_token(scope: Scope, token: bytes | None) -> None:
    """Refuse a request that lacks the server's bearer token, if it has one."""
    if token is not None:
        scheme, _, given = dict(scope["headers"]).get(b"authorization", b"").partition(b" ")
        if scheme.lower() != b"bearer" or not hmac.compare_digest(given.strip(), token):
            raise Refusal(401, "This server needs its token, in the header Authorization: Bearer TOKEN.")


class Guard:
    """ASGI middleware that keeps foreign web pages out, and turns exceptions into answers.

    A page in the user's browser can reach loopback in two ways: from its own origin, or under its own host name after
    pointing that at 127.0.0.1. The check of Origin stops the first, and that of Host the second.
    """

    def __init__(self, app: ASGIApp, hosts: Collection[str], origins: Collection[str], paths: Collection[str]) -> None:
        self._app, self._origins, self._paths = app, origins, paths
        self._hosts = {_PORT.sub("", host.lower()) for host in hosts}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        exchange, start = _Exchange(receive, send), time.perf_counter()
        try:
            self._check_sender(scope)
            await self._app(scope, exchange.receive, exchange.send)
        except ClientDisconnect:
            pass
        except Exception as error:
            refusal = _refusal_for(error)
            # An answer that has begun is left unfinished, and the client sees its connection break.
            if not exchange.status:
                await exchange.refuse(refusal, scope["path"].endswith(JSON_ROUTES))
        if log.isEnabledFor(logging.INFO):
            # Any other path is the client's own text.
            path = next((path for path in self._paths if scope["path"].endswith(path)), "-")
            log.info("%s %s %.0f ms", path, exchange.status or "dropped", 1000 * (time.perf_counter() - start))

    def _check_sender(self, scope: Scope) -> None:
        headers = dict(scope["headers"])
        host = headers.get(b"host", b"localhost").decode("latin-1").lower()
        address = (scope.get("server") or [""])[0]
        if self._hosts or address == "::1" or address.startswith(("127.", "::ffff:127.")):
            name = _PORT.sub("", host)
            if not (_LOCAL_HOST.fullmatch(name) or name in self._hosts or "*" in self._hosts):
                raise Refusal(400, "This server does not answer to that Host. Its owner can add it with --allow-host.")
        if b"origin" in headers:
            origin = headers[b"origin"].decode("latin-1").lower()
            if origin.partition("://")[2] != host and origin not in self._origins and "*" not in self._origins:
                raise Refusal(403, "This server does not answer that Origin. Its owner can add it with --allow-origin.")


def _refusal_for(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, LexparseError):
        return Refusal(400, str(error))
    if isinstance(error, HTTPException):  # from the router, when it is mounted in another application
        return Refusal(error.status_code, error.detail)
    if isinstance(error, MemoryError):
        log.error("A request was refused for lack of memory.")
        return Refusal(503, "The server is out of memory. Try again in a moment.")
    # The exception's message is left out, since it may quote the client's text.
    log.error("A request failed with %s:\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return Refusal(500, "Internal server error.")


class _Exchange:
    """One request's `receive` and `send`, which notes how far each has got."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self.status, self._has_more = 0, True

    async def receive(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        self.status = message.get("status", self.status)
        await self._send(message)

    async def refuse(self, refusal: Refusal, as_json: bool) -> None:
        text = json.dumps({"error": str(refusal)}) if as_json else str(refusal)
        body = text.encode(errors="backslashreplace") + b"\n"
        headers = [
            (b"content-type", b"application/json" if as_json else b"text/plain; charset=utf-8"),
            (b"content-length", b"%d" % len(body)),
            (b"x-content-type-options", b"nosniff"),
            *_STATUS_HEADERS.get(refusal.status, ()),
            *[(b"connection", b"close")] * (refusal.status == 413),
        ]
        await self.send({"type": "http.response.start", "status": refusal.status, "headers": headers})
        await self.send({"type": "http.response.body", "body": body, "more_body": True})
        # Most clients read nothing until they have sent all. Closing on them would show a broken pipe, not the status.
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(self._drop_body(), _LINGER)
        await self.send({"type": "http.response.body"})

    async def _drop_body(self) -> None:
        while self._has_more:
            await self.receive()
