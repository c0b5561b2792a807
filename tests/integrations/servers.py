"""Real HTTP, FTP and S3 servers on loopback, which fail when a test tells them to."""

import importlib
import logging
import os
import socket
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

LOOPBACK = "127.0.0.1"


def needed(module):
    if os.environ.get("CI"):
        return importlib.import_module(module)
    return pytest.importorskip(module, reason="needs the servers extra")


class Faults:
    """`faults[text] = [fault, ...]` spoils the next requests whose line holds `text`, one each."""

    def __init__(self):
        self._planned, self.requests = {}, []

    def __setitem__(self, text, faults):
        self._planned[text] = list(faults)

    def next_for(self, request):
        self.requests.append(request)
        return next((faults.pop(0) for text, faults in self._planned.items() if text in request and faults), None)


@contextmanager
def _serving(server):
    thread = threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True)
    thread.start()
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def http_server(root):
    """A fault is a status, `reset` or `cut`. It serves ranges only if `has_ranges` is set."""
    needed("aiohttp")
    site = Faults()
    site.has_ranges, site.token = False, None

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

        def send_head(self):
            self.fault = site.next_for(f"{self.command} {self.path} {self.headers['Range'] or ''}")
            if self.fault == "reset":
                return self.connection.shutdown(socket.SHUT_RDWR)
            if isinstance(self.fault, int) or self.headers["X-Token"] != site.token:
                return self.send_error(self.fault or 403)
            if not (site.has_ranges and self.headers["Range"]):
                return super().send_head()
            path, start = root / self.path[1:], int(self.headers["Range"][6:-1])
            size, stream = path.stat().st_size, path.open("rb")
            self.send_response(206)
            self.send_header("Content-Range", f"bytes {start}-{size - 1}/{size}")
            self.send_header("Content-Length", size - start)
            self.send_header("Last-Modified", self.date_time_string(path.stat().st_mtime))
            self.end_headers()
            stream.seek(start)
            return stream

        def copyfile(self, source, output):
            content = source.read()
            output.write(content[: len(content) // 2] if self.fault == "cut" else content)

    server = ThreadingHTTPServer((LOOPBACK, 0), partial(Handler, directory=root))
    site.url = f"http://{LOOPBACK}:{server.server_port}"
    with _serving(server):
        yield site


@contextmanager
def ftp_server(root):
    """A fault is a reply, or `reset`."""
    needed("pyftpdlib")
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.handlers import FTPHandler
    from pyftpdlib.ioloop import IOLoop
    from pyftpdlib.servers import FTPServer

    site, is_over = Faults(), threading.Event()

    class Handler(FTPHandler):
        authorizer, auth_failed_timeout = DummyAuthorizer(), 0

        def pre_process_command(self, line, command, argument):
            if fault := site.next_for(line):
                return self.close() if fault == "reset" else self.respond(fault)
            return super().pre_process_command(line, command, argument)

    def serve():
        while not is_over.is_set():
            server.ioloop.loop(0.02, blocking=False)
        server.close_all()

    Handler.authorizer.add_user("reader", "0451", str(root), perm="elradfmw")
    server = FTPServer((LOOPBACK, 0), Handler, ioloop=IOLoop())
    site.url = f"ftp://reader:0451@{LOOPBACK}:{server.address[1]}"
    (thread := threading.Thread(target=serve, daemon=True)).start()
    try:
        yield site
    finally:
        is_over.set()
        thread.join()


@contextmanager
def s3_server(monkeypatch):
    """moto's. A fault is a function, called when half of a request's body has come; the connection is then cut."""
    for module in ("s3fs", "flask", "flask_cors", "moto"):
        needed(module)
    from moto.moto_server.werkzeug_app import create_backend_app
    from werkzeug.serving import make_server

    # The client must use nothing of this machine's, and ask nothing but this server.
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"):
        monkeypatch.setenv(name, os.devnull)
    logging.getLogger("werkzeug").setLevel(logging.CRITICAL)
    site, moto = Faults(), create_backend_app("s3")

    def application(request, respond):
        if fault := site.next_for(f"{request['REQUEST_METHOD']} {request['RAW_URI']}"):
            request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0) // 2)
            fault()
            request["werkzeug.socket"].shutdown(socket.SHUT_RDWR)
            raise ConnectionResetError
        return moto(request, respond)

    server = make_server(LOOPBACK, 0, application, threaded=True)
    site.url = f"http://{LOOPBACK}:{server.server_port}"
    with _serving(server):
        yield site
