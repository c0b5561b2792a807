"""A server on loopback that answers as the host of Universal Dependencies is documented to."""

import hashlib
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from lexparse.io.downloading import RELEASE

# Today's table, in which Kurmanji no longer has the name that it had in the release.
LANGUAGES = b"Northern Kurdish:\n  lcode: kmr\nToy Speech:\n  flag: XX\n  lcode: 'qts'\n  iso3: qts\n"
REPOSITORIES = "/repos/universaldependencies"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)  # a proxy is sent the whole address
        path = address.path + f"?{address.query}" * bool(address.query)
        server.requests.append((self.path, self.headers["Authorization"]))
        status, headers = server.interfere(path) or (None, {})
        page = b"" if status else self.pages().get(path.lower())
        self.send_response(status or (404 if page is None else 200))
        for name, value in (headers | {"Content-Length": len(page or b"")}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(server.spoil(path, page or b""))

    def pages(self):
        pages = {f"{REPOSITORIES}/docs-automation/contents/codes_and_flags.yaml": LANGUAGES}
        for repository, files in self.server.treebanks.items():
            listing = [
                {
                    "name": name,
                    "size": len(content),
                    "sha": hashlib.sha1(b"blob %d\0%s" % (len(content), content)).hexdigest(),
                    "download_url": f"{self.server.url}/raw/{repository}/{name}",
                }
                for name, content in files.items()
            ]
            pages[f"{REPOSITORIES}/{repository}/contents/?ref={RELEASE}".lower()] = json.dumps(listing).encode()
            pages |= {f"/raw/{repository}/{name}".lower(): content for name, content in files.items()}
        return pages

    def log_message(self, *_):
        pass


@contextmanager
def serving(treebanks):
    """`interfere(path)` may give a status and headers in place of a page, and `spoil(path, page)` changes a page."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.requests, server.treebanks = f"http://127.0.0.1:{server.server_port}", [], treebanks
        server.interfere, server.spoil = lambda path: None, lambda path, page: page
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
