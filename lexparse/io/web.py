"""Requests to the web: redirects, rate limits, and a few more tries where those can help."""

import http.client
import ssl
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from email.message import Message
from typing import Any, TypeVar
from urllib.parse import urlsplit

from lexparse.errors import LexparseError

_TIMEOUT = 20  # seconds of silence
_PAUSES = (0.5, 2.0)  # seconds before each further try
_LONGEST_WAIT = 60  # seconds; a host that asks for more is reported instead

Result = TypeVar("Result")


class NotFound(LexparseError):
    """The host has no such thing."""


class Transient(LexparseError):
    """A failure that the next try may not meet."""

    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait  # seconds, where the host names them


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: urllib.request.Request, *arguments: Any) -> Any:
        following = super().redirect_request(request, *arguments)
        if following:
            _check_address(following.full_url)
            if urlsplit(following.full_url)[:2] != urlsplit(request.full_url)[:2]:
                following.remove_header("Authorization")  # a token is for the host that it was given for
        return following


def _check_address(url: str) -> None:
    if not url.startswith(("https://", "http://")):
        raise LexparseError(f"{url} is not a web address")


def fetch(
    url: str,
    read: Callable[[http.client.HTTPResponse], Result],
    accept: str = "*/*",
    token: str | None = None,
    token_variable: str | None = None,
) -> Result:
    """Request `url`, and return what `read` makes of the answer. If that is cut off, `read` is called on a new one.

    `token_variable` is the one that users set to give a `token`, for the messages.
    """
    _check_address(url)
    headers = {"Accept": accept, "User-Agent": "lexparse"} | ({"Authorization": f"Bearer {token}"} if token else {})
    for pause in _PAUSES:
        try:
            return _try(url, headers, read, token_variable)
        except Transient as error:
            time.sleep(pause if error.wait is None else error.wait)
    return _try(url, headers, read, token_variable)


def _try(
    url: str, headers: dict[str, str], read: Callable[[http.client.HTTPResponse], Result], token_variable: str | None
) -> Result:
    # A new opener, since one reads the proxy's variables only when it is made.
    opener = urllib.request.build_opener(_Redirects)
    try:
        with opener.open(urllib.request.Request(url, headers=headers), timeout=_TIMEOUT) as response:
            return read(response)
    except urllib.error.HTTPError as error:
        raise _refusal(f"{url}: {error.code} {error.reason}", error.code, error.headers, token_variable) from None
    except (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError, ssl.SSLError) as error:
        cause = getattr(error, "reason", error)
        raise Transient(f"cannot download {url}: {cause}; check the network, and run this again") from None


def _refusal(message: str, status: int, headers: Message, token_variable: str | None) -> LexparseError:
    if status == 404:
        return NotFound(message)
    if status == 401 and token_variable:
        return LexparseError(f"{message}; check the token in {token_variable}")
    if status == 407:
        return LexparseError(f"{message}; put the proxy's user and password into https_proxy")
    if status not in (403, 429):
        return Transient(message) if status >= 500 else LexparseError(message)
    after, reset = (headers.get(name, "") for name in ("Retry-After", "X-RateLimit-Reset"))
    is_used_up = headers.get("X-RateLimit-Remaining") == "0" and reset.isdecimal()
    if status == 403 and not (after or headers.get("X-RateLimit-Remaining") == "0" or "rate limit" in message.lower()):
        return LexparseError(f"{message}; the host or a proxy refuses this request")
    wait = float(after) if after.isdecimal() else max(float(reset) - time.time(), 0) if is_used_up else None
    message += "; the host allows only so many requests an hour"
    if wait is not None:
        message += f"; try again in {1 + int(wait // 60)} min"
    if token_variable:
        message += f"; a GitHub token in {token_variable} raises the limit"
    return Transient(message, wait) if wait is not None and wait <= _LONGEST_WAIT else LexparseError(message)
