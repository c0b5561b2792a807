"""Who may ask, the limits, slow clients, the log, and stopping."""

import asyncio
import http.client
import json
import logging
import threading
import time
import urllib.error
import urllib.request
from itertools import islice
from urllib.parse import urlencode

import httpx
import pytest
from running_server import ALL_STAGES, ODD_TEXT, TEXT, call, post_head, running
from starlette.applications import Starlette
from starlette.routing import Mount

import lexparse
from lexparse.pipeline.engine import Pipeline
from lexparse.server.application import application
from lexparse.server.limits import MAX_BYTES, Limits
from lexparse.tasks.answers.models import Models

FORM = urlencode(ALL_STAGES | {"data": TEXT}).encode()


def response_on(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return response


def test_a_foreign_host_or_origin_is_refused(server):
    def status(**headers):
        return server.client.post("/process", content=FORM, headers=headers).status_code

    assert [status(Host=host) for host in ("localhost:80", "LOCALHOST", "[::1]:8001", "127.0.0.1")] == [200] * 4
    assert [status(Host=host) for host in ("a.example", "localhost.a.example", "127.0.0.1.a.example:80")] == [400] * 3
    assert [status(Origin=origin) for origin in (server.url, "http://a.example", "http://127.0.0.1:1", "null")] == [
        200,
        403,
        403,
        403,
    ]


def test_hosts_and_origins_can_be_allowed(starter):
    app = lexparse.asgi_app(starter, allow_hosts="parser.example", allow_origins=["https://App.example/"])
    assert [
        call(app, "GET", "/health", headers={"Host": host}).status_code for host in ("parser.example:443", "a.example")
    ] == [200, 400]
    ours = {"Origin": "https://app.example"}
    asked = ours | {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization, content-type",
    }
    answers = [
        call(app, "OPTIONS", "/parse", headers=asked),
        *(call(app, "POST", "/parse", json=fields, headers=ours) for fields in ({"text": "a"}, {})),
    ]
    assert [answer.status_code for answer in answers] == [200, 200, 400]
    assert {answer.headers["access-control-allow-origin"] for answer in answers} == {ours["Origin"]}
    other = call(app, "GET", "/models", headers={"Origin": "https://other.example"})
    assert other.status_code == 403 and "access-control-allow-origin" not in other.headers


def test_the_token(starter, monkeypatch):
    monkeypatch.setenv("LEXPARSE_TOKEN", "sesame\n")
    app = lexparse.asgi_app(starter)
    for path, body in [("/process", FORM), ("/models", b""), ("/parse", b'{"text": "a"}')]:
        tried = ["Bearer sesame", "bearer sesame", "", "Bearer", "Bearer sesam", "Basic sesame"]
        answers = [call(app, "POST", path, content=body, headers={"Authorization": given}) for given in tried]
        assert [answer.status_code for answer in answers] == [200, 200, 401, 401, 401, 401]
    assert call(app, "GET", "/health").status_code == call(app, "GET", "/").status_code == 200
    monkeypatch.setenv("LEXPARSE_TOKEN", "")
    with pytest.raises(lexparse.LexparseError, match="LEXPARSE_TOKEN is empty"):
        lexparse.asgi_app(starter)


def test_it_can_be_mounted(starter):
    app = Starlette(routes=[Mount("/nlp", lexparse.asgi_app({"mine": starter}))])
    assert call(app, "POST", "/nlp/process", content=FORM).json()["model"] == "mine"
    assert "error" in call(app, "POST", "/nlp/parse").json()
    assert [call(app, "GET", path).status_code for path in ("/nlp/", "/nlp/page.js", "/nlp/parse", "/nlp/x")] == [
        200,
        200,
        405,
        404,
    ]


def test_a_bad_start_is_explained(server, run):
    assert "in use" in run("serve", "--port", server.port, code=1).stderr
    assert "a name of its own" in run("serve", "--port", 0, "-m", "starter", "-m", "en=starter", code=1).stderr


def test_too_large_a_request_is_refused_before_it_is_sent(server):
    for headers in ([], ["Expect: 100-continue"]):
        with server.connect(post_head("/process", MAX_BYTES + 1, *headers)) as connection:
            response = response_on(connection)
            assert response.status == 413 and b"4,194,304 bytes" in response.read()
    with server.connect(b"GET /process?data=" + b"a" * 100_000) as connection:
        assert response_on(connection).status == 413
    assert server.client.get("/process", params={"data": "a " * 20_000, "tokenizer": ""}).status_code == 200


def test_a_client_that_sends_all_before_it_reads_sees_the_refusal(server):
    assert server.client.post("/process", content=(b"a" * 65536 for _ in range(100))).status_code == 413
    with pytest.raises(urllib.error.HTTPError, match="413"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server.url + "/process", b"a" * 3 * MAX_BYTES)


def test_a_full_queue_refuses_and_recovers(starter, monkeypatch):
    """Long requests are held in the parser. Short ones must pass them, until they are held too."""
    analyse, may_go_on, held_from, sizes = Pipeline.analyse, threading.Event(), [1000], []

    def holding(self, batch, *arguments):
        sizes.append(batch.sentence_count)
        assert batch.word_count < held_from[0] or may_go_on.wait(30)
        return analyse(self, batch, *arguments)

    async def scenario(client):
        async def overload(text, count, refused):
            requests = [asyncio.create_task(client.post("/parse", json={"text": text})) for _ in range(count)]
            for first in islice(asyncio.as_completed(requests), refused):
                assert ((answer := await first).status_code, answer.headers["retry-after"]) == (503, "1")
            return requests

        long = await overload("She reads a letter. " * 2000, 5, 3)
        assert (await client.post("/parse", json={"text": "Go."})).status_code == 200
        held_from[0] = 0
        short = await overload("Go.", 12, 4)
        assert (await client.get("/health")).status_code == 200
        may_go_on.set()
        statuses = [answer.status_code for answer in await asyncio.gather(*long, *short)]
        assert statuses.count(200) == 2 + 8
        sizes.clear()
        again = await asyncio.gather(*await overload("Go.", 8, 0))
        assert {answer.status_code for answer in again} == {200} and len(sizes) < 8 == sum(sizes)  # they shared batches

    async def main():
        app = application(Models(starter), Limits(50_000, 8, 100_000), 1, None, (), ())
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://127.0.0.1") as client:
            await scenario(client)

    monkeypatch.setattr(Pipeline, "analyse", holding)
    asyncio.run(main())


def test_a_failure_is_logged_without_the_text(starter, monkeypatch, caplog):
    def fail(self, batch, *arguments):
        raise KeyError(batch.text)

    monkeypatch.setattr(Pipeline, "analyse", fail)
    with caplog.at_level(logging.ERROR):
        answer = call(lexparse.asgi_app(starter), "POST", "/parse", json={"text": "confidential"})
    assert answer.status_code == 500 and "KeyError" in caplog.text and "confidential" not in caplog.text + answer.text


def test_odd_text_stays_out_of_the_headers(server):
    for name in ("data", "model", "output", "tokenizer", ODD_TEXT):
        answer = server.client.get("/process", params={"data": "a", "tokenizer": "", name: ODD_TEXT})
        assert set(answer.headers) == {"date", "content-type", "content-length", "x-content-type-options"}
        assert answer.headers["content-type"] in ("application/json", "text/plain; charset=utf-8")


def test_slow_clients_the_log_and_stopping(tmp_path):
    large = json.dumps({"text": "Confidential letters come. " * 20_000}).encode()
    with running(tmp_path, "--timeout", 1.5, "--log-requests") as server:
        beginnings = [b"", b"GET /health HTTP/1.1\r\nHo", post_head("/process", 100) + b"data=confidential"]
        slow = [server.connect(sent) for sent in beginnings]
        deaf = server.connect(post_head("/parse", len(large)) + large)
        with server.connect(post_head("/process", 1000)) as trickling, pytest.raises(ConnectionError):
            for _ in range(100):
                trickling.sendall(b"a")
                time.sleep(0.1)
        assert [connection.recv(1) for connection in slow] == [b""] * 3
        for _ in range(300):
            if "/parse" in server.log.read_text():
                break
            time.sleep(0.1)
        with pytest.raises((ConnectionError, http.client.IncompleteRead)):
            response_on(deaf).read()

        for path in (
            "/confidential",
            "/process?data=confidential",
            "/process?tokenizer&parser&data=confidential" + "+a" * 999,
        ):
            server.client.get(path)
        with server.connect(b"confidential\r\n\r\n") as connection:
            assert response_on(connection).status == 400

        with server.connect(post_head("/parse", len(large)) + large) as connection:
            response = response_on(connection)
            server.process.terminate()
            assert len(json.loads(response.read())["sentences"]) == 20_000
        assert server.process.wait(30) == 0
        for connection in [*slow, deaf]:
            connection.close()
    assert "/process 400" in (log := server.log.read_text()) and "confidential" not in log.lower()
