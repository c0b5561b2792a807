"""The two ways to get a server: as an ASGI application, or running on a port."""

import logging
import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any

from lexparse.errors import LexparseError, OptionError
from lexparse.parser import load
from lexparse.server.limits import MAX_BYTES, TIMEOUT, Limits
from lexparse.tasks.answers.models import ModelChoices, Models
from lexparse.util.extras import import_extra
from lexparse.util.files import FilePath
from lexparse.util.parallel import core_count

HOST, PORT = "127.0.0.1", 8001
TOKEN_VARIABLE = "LEXPARSE_TOKEN"
_GRACE = 120  # seconds for the requests under way after SIGTERM


def asgi_app(
    models: ModelChoices = None,
    *,
    layout: str | None = None,
    abbreviations: FilePath | Sequence[str] | None = None,
    threads: int | None = None,
    max_bytes: int = MAX_BYTES,
    allow_hosts: Sequence[str] = (),
    allow_origins: Sequence[str] = (),
) -> Callable[..., Awaitable[None]]:
    """Make the web service of `lexparse serve`, to run on an ASGI server or to mount in Starlette or FastAPI.

    If the environment has `LEXPARSE_TOKEN`, clients must send it as a bearer token. Needs the extra `serve`.

    Args:
        models: A parser or anything that `load` takes; a list of those; or a dict of them by name. The first is the
            default. By default, the starter model.
        layout: As in `load`, for the models that are not loaded yet.
        abbreviations: As in `load`, for the same models.
        threads: How many batches are parsed at once; by default as many as there are cores.
        max_bytes: The most that one request may send.
        allow_hosts: Names that the `Host` header may have besides local ones, or `"*"`. Without any, it is checked
            only on loopback.
        allow_origins: The origins of other web pages that may call the service, or `"*"`.

    Returns:
        The ASGI application.
    """
    for module in ("starlette", "python_multipart"):
        import_extra(module, "serve")
    from lexparse.server.application import application

    if max_bytes < 1 or (threads is not None and threads < 1):
        raise OptionError("threads and max_bytes must be 1 or more")
    if (token := os.environ.get(TOKEN_VARIABLE)) is not None and not (token := token.strip()):
        raise LexparseError(f"{TOKEN_VARIABLE} is empty; give it a secret, or unset it to serve without one")
    hosts, origins = ([names] if isinstance(names, str) else names for names in (allow_hosts, allow_origins))
    served = Models(models, partial(load, layout=layout, abbreviations=abbreviations))
    return application(served, Limits.for_size(max_bytes), threads or core_count(), token, hosts, origins)


def run_server(
    app: Callable[..., Awaitable[None]],
    host: str = HOST,
    port: int = PORT,
    timeout: float = TIMEOUT,
    logs_requests: bool = False,
) -> None:
    """Serve an application until SIGTERM, and finish the requests under way. This takes over the process's logging."""
    uvicorn = import_extra("uvicorn", "serve")
    import_extra("httptools", "serve")
    from lexparse.server.connections import limited_connection

    log = _start_logging(logs_requests)
    # A short request needs the GIL dozens of times, and each time may have to wait this long for another thread.
    sys.setswitchinterval(0.001)
    settings: dict[str, Any] = {"http": limited_connection(timeout), "timeout_graceful_shutdown": _GRACE}
    # uvicorn's own log of requests would show the text in a URL.
    settings |= {"log_config": None, "access_log": False, "server_header": False, "proxy_headers": False}
    server = uvicorn.Server(uvicorn.Config(app, ws="none", lifespan="off", **settings))
    if threading.current_thread() is threading.main_thread():
        # uvicorn repeats the signal when it has finished, which would otherwise look like a failure.
        signal.signal(signal.SIGTERM, server.handle_exit)
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        log.warning("Serving on http://%s:%d/", f"[{address}]" if ":" in address else address, port)
        if not (address.startswith("127.") or address == "::1" or TOKEN_VARIABLE in os.environ):
            log.warning("Anyone who can reach this address may use it. Set %s to ask for a token.", TOKEN_VARIABLE)
        server.run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise LexparseError(f"cannot listen on {host}, port {port}: {cause}") from None
    # Headers and body are written apart, and the body must not wait for the client to acknowledge the headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _start_logging(logs_requests: bool) -> logging.Logger:
    """Log to standard error, but nothing that a client's text or mistakes could fill."""
    logging.basicConfig(format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S", level=logging.ERROR)
    logging.getLogger("python_multipart").setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore")
    log = logging.getLogger("lexparse.server")
    log.setLevel(logging.INFO if logs_requests else logging.WARNING)
    return log
