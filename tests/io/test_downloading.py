"""`ud:` names, against a server on loopback that answers as the real host is documented to."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import lexparse
from lexparse.io.downloading import RELEASE, fetch_treebank
from lexparse.sample import SAMPLE_FILES

FILES = {
    "en_toy-ud-train-a.conllu": SAMPLE_FILES[0].read_bytes(),
    "en_toy-ud-train-b.conllu": SAMPLE_FILES[1].read_bytes(),
    "en_toy-ud-dev.conllu": b"never read",
    "en_toy-ud-test.conllu": b"never fetched",
    "README.md": b"# Summary\nLicense: CC BY-SA 4.0\n",
}
LANGUAGES = b"Czech:\n  flag: CZ\n  lcode: cs\nEnglish:\n  lcode: en\n  iso3: eng\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        listing = [
            {
                "name": name,
                "size": len(content),
                "sha": hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest(),
                "download_url": f"{self.server.url}/raw/{name}",
            }
            for name, content in FILES.items()
        ]
        pages = {f"/raw/{name}": content for name, content in FILES.items()} | {
            "/repos/universaldependencies/docs-automation/contents/codes_and_flags.yaml": LANGUAGES,
            f"/repos/universaldependencies/ud_english-toy/contents/?ref={RELEASE}": json.dumps(listing).encode(),
        }
        self.server.requests.append(self.path)
        if (page := pages.get(self.path, pages.get(self.path.lower()))) is None:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(page)))
        self.end_headers()
        self.wfile.write(self.server.spoil(page) if "train-b" in self.path else page)

    def log_message(self, *_):
        pass


@pytest.fixture
def host(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.requests, server.spoil = f"http://127.0.0.1:{server.server_port}", [], bytes
        monkeypatch.setenv("LEXPARSE_UD_API", server.url)
        monkeypatch.setenv("LEXPARSE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "*")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_training_by_name_and_then_from_the_cache(host, run, tmp_path):
    assert "Its licence: CC BY-SA 4.0" in run("train", "ud:en_toy", "-o", "a", "--system", "collins").stderr
    assert len(host.requests) == 6 and not any("test" in path for path in host.requests)
    lexparse.train("ud:en_toy", system="collins").save(tmp_path / "b")
    lexparse.train(SAMPLE_FILES, system="collins").save(tmp_path / "c")
    assert len(host.requests) == 6 and len({(tmp_path / name).read_bytes() for name in "abc"}) == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [("en_none", "has no UD_English-none"), ("xx_toy", "no language with the code xx"), ("../x", "such as ud:en_ewt")],
)
def test_a_missing_name(host, name, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        fetch_treebank(name)


@pytest.mark.parametrize(
    ("spoil", "message"), [(lambda page: page[:100], "cut off after 100"), (lambda page: page.upper(), "damaged")]
)
def test_a_spoilt_download_is_not_kept_and_the_next_run_goes_on(host, tmp_path, spoil, message):
    host.spoil = spoil
    with pytest.raises(lexparse.LexparseError, match=message):
        fetch_treebank("English-Toy")
    assert not list(tmp_path.rglob("*train-b*"))
    host.spoil = bytes
    assert [path.read_bytes() for path in fetch_treebank("English-Toy")] == [path.read_bytes() for path in SAMPLE_FILES]
    assert sum("train-a" in path for path in host.requests) == 1


def test_no_network(host, run):
    host.shutdown()
    host.server_close()
    assert "check the network" in run("train", "ud:en_toy", "-o", "m", code=1).stderr
