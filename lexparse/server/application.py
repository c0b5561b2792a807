"""The routes, and the ASGI application that holds them."""

import asyncio
import hashlib
import math
from base64 import b64encode
from collections.abc import AsyncIterator, Callable, Collection
from pathlib import Path
from typing import Any

from starlette.middleware.cors import CORSMiddleware
from starlette.responses import Response
from starlette.routing import Route, Router
from starlette.types import ASGIApp, Receive, Scope, Send

from lexparse.io.pictures.svg import STYLE
from lexparse.server.bodies import Sent, json_fields, parameters, receive_request
from lexparse.server.guard import Guard, check_token
from lexparse.server.limits import Limits, Queue, Refusal, Ticket
from lexparse.server.openapi import description
from lexparse.server.workers import Workers
from lexparse.tasks.answers.models import Models
from lexparse.tasks.answers.questions import Question, json_text
from lexparse.tasks.answers.sentences import find_question, parse_question
from lexparse.tasks.answers.udpipe import model_list, process_question

_JSON = "application/json"
_HEADERS = {"x-content-type-options": "nosniff"}
_ANSWER_HEADERS = [(b"content-type", _JSON.encode()), (b"x-content-type-options", b"nosniff")]
# The page may load only its own files. The hash admits the one style rule within the pictures.
_PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    f"frame-ancestors 'none'; style-src 'self' 'sha256-{b64encode(hashlib.sha256(STYLE.encode()).digest()).decode()}'"
)
_WHOLE_BYTES = 4 << 20  # a longer answer is sent while it is made


def application(
    models: Models, limits: Limits, threads: int, token: str | None, hosts: Collection[str], origins: Collection[str]
) -> ASGIApp:
    """Put the routes together, behind the guard."""
    queue, workers, secret = Queue(limits), Workers(threads), None if token is None else token.encode()

    def asking(ask: Callable[[Sent], Question]) -> ASGIApp:
        return _Answering(ask, queue, workers, secret)

    routes = [
        Route("/process", asking(lambda sent: process_question(models, parameters(sent))), methods=["GET", "POST"]),
        Route("/parse", asking(lambda sent: parse_question(models, json_fields(sent))), methods=["POST"]),
        Route("/find", asking(lambda sent: find_question(models, json_fields(sent))), methods=["POST"]),
        Route("/health", _json({"status": "ok"}), methods=["GET"]),
        Route("/models", _json(model_list(models), secret), methods=["GET", "POST"]),
        Route("/openapi.json", _json(description(limits, token is not None)), methods=["GET"]),
        Route("/page.js", _file("page.js", "text/javascript"), methods=["GET"]),
        Route("/page.css", _file("page.css", "text/css"), methods=["GET"]),
        Route("/", _file("page.html", "text/html"), methods=["GET"]),
    ]
    origins = [origin.lower().rstrip("/") for origin in origins]
    router = Router(routes, redirect_slashes=False, default=_not_found)
    guard = Guard(router, hosts, origins, [route.path for route in routes])
    if not origins:
        return guard
    return CORSMiddleware(guard, origins, allow_methods=["GET", "POST"], allow_headers=["Authorization"])


class _Answering:
    """A route that parses. `ask` turns what the client sent into a question for the library."""

    def __init__(self, ask: Callable[[Sent], Question], queue: Queue, workers: Workers, token: bytes | None) -> None:
        self._ask, self._queue, self._workers, self._token = ask, queue, workers, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        check_token(scope, self._token)
        ticket = Ticket(self._queue)
        try:
            sent = await receive_request(scope, receive, ticket)
            question = self._ask(sent) if ticket.is_short else await self._workers.run(self._ask, sent)
            if (cost := question.task.cost) > 1:
                ticket.claim(sum(len(text.encode()) for text in question.texts), cost)
            if ticket.is_short:
                await _send_whole(send, await self._workers.answer_short(question))
            else:
                await self._send_long(question, receive, send)
        finally:
            ticket.release()

    async def _send_long(self, question: Question, receive: Receive, send: Send) -> None:
        # Only plain parsing cannot fail halfway, when the status would have gone out already.
        first, rest = await self._workers.answer_long(question, _WHOLE_BYTES if question.task.cost == 1 else math.inf)
        if rest is None:
            await _send_whole(send, first)
        else:
            await _send_stream(receive, send, first, rest)


async def _send_stream(receive: Receive, send: Send, first: bytes, rest: AsyncIterator[bytes]) -> None:
    """Send an answer as it is made, and stop the work if the client leaves.

    Starlette's StreamingResponse does this too, but its first use stalls the event loop to import anyio's backend.
    """
    has_left = asyncio.ensure_future(receive())
    try:
        await send({"type": "http.response.start", "status": 200, "headers": _ANSWER_HEADERS.copy()})
        await send({"type": "http.response.body", "body": first, "more_body": True})
        async for block in rest:
            if has_left.done():
                return
            await send({"type": "http.response.body", "body": block, "more_body": True})
        await send({"type": "http.response.body"})
    finally:
        has_left.cancel()


async def _send_whole(send: Send, body: bytes) -> None:
    headers = [*_ANSWER_HEADERS, (b"content-length", b"%d" % len(body))]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    # An empty last message waits until the client has taken the body, which so keeps its room in the queue.
    is_large = len(body) > 1 << 16
    await send({"type": "http.response.body", "body": body, "more_body": is_large})
    if is_large:
        await send({"type": "http.response.body"})


class _Constant:
    """A route whose answer never changes."""

    def __init__(self, body: bytes, media_type: str, headers: dict[str, str], token: bytes | None = None) -> None:
        self._body, self._token = body, token
        self._headers = Response(body, 200, headers, media_type).raw_headers

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        check_token(scope, self._token)
        await send({"type": "http.response.start", "status": 200, "headers": self._headers.copy()})
        await send({"type": "http.response.body", "body": self._body})


def _json(content: Any, token: bytes | None = None) -> _Constant:
    return _Constant(json_text(content).encode() + b"\n", _JSON, _HEADERS, token)


def _file(name: str, media_type: str) -> _Constant:
    headers = _HEADERS | {"content-security-policy": _PAGE_POLICY, "cache-control": "no-cache"}
    return _Constant(Path(__file__).with_name(name).read_bytes(), media_type, headers)


async def _not_found(scope: Scope, receive: Receive, send: Send) -> None:
    raise Refusal(404, "There is no such route. /openapi.json lists them.")
