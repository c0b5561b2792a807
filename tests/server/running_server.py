"""Servers for the tests: real ones on loopback, and applications that are called without a socket."""

import asyncio
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from typing import NamedTuple

import httpx

ALL_STAGES = {"tokenizer": "", "tagger": "", "parser": ""}
TEXT = "She reads a letter. The dog can't sleep,\nso we walk.\n\nWe met (twice) at 5."
ODD_TEXT = (
    '<script>window.ran=1</script> "a" \'b\' \\n &amp; <img src=x onerror="window.ran=1">\r\nX-Odd: yes\r\n\r\n%41'
)


class Server(NamedTuple):
    process: subprocess.Popen
    port: int
    client: httpx.Client
    log: os.PathLike

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def result(self, data, **parameters):
        response = self.client.post("/process", data={"data": data, **parameters})
        assert response.status_code == 200, response.text
        return response.json()["result"]

    def connect(self, sent=b""):
        connection = socket.create_connection(("127.0.0.1", self.port), timeout=20)
        connection.sendall(sent)
        return connection


@contextmanager
def running(folder, *options, **variables):
    """Run `lexparse serve` on a free port. In the end it must stop well, and must have had no failure."""
    log = folder / "server.log"
    command = [sys.executable, "-m", "lexparse", "serve", "--port", "0", "--threads", "2", *map(str, options)]
    with open(log, "wb") as stream, subprocess.Popen(command, stderr=stream, env=os.environ | variables) as process:
        try:
            for _ in range(1200):
                if (found := re.search(r"http://127\.0\.0\.1:(\d+)/", log.read_text())) or process.poll() is not None:
                    break
                time.sleep(0.05)
            assert found, log.read_text()
            with httpx.Client(base_url=found[0], timeout=60, trust_env=False) as client:
                yield Server(process, int(found[1]), client, log)
            process.terminate()
            assert process.wait(60) == 0 and not re.search("failed|Traceback", log.read_text()), log.read_text()
        finally:
            process.kill()


def post_head(path, length, *headers):
    return "\r\n".join(
        [f"POST {path} HTTP/1.1", "Host: localhost", f"Content-Length: {length}", *headers, "\r\n"]
    ).encode()


def call(app, method, url, **arguments):
    """Send one request straight to an ASGI application."""

    async def send():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1") as client:
            return await client.request(method, url, **arguments)

    return asyncio.run(send())
