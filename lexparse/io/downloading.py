"""Fetching a Universal Dependencies treebank from the project's own repositories, once."""

import hashlib
import http.client
import json
import os
import re
import sys
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from lexparse.errors import LexparseError
from lexparse.util.files import replacing
from lexparse.util.progress import progress_bar

RELEASE = "r2.16"
_API = "https://api.github.com"
_TIMEOUT = 20  # seconds of silence
_NAME = re.compile(r"(?:(?P<code>[a-z]{2,3})_(?P<treebank>[a-z0-9]+)|(?:UD_)?(?P<repository>[A-Z]\w+-\w+))", re.ASCII)
# A large training set is split, as in cs_pdt-ud-train-ca.conllu and de_hdt-ud-train-a-1.conllu.
_WANTED = re.compile(r"\w+-ud-(?:train|dev)[\w-]*\.conllu|README\.(?:md|txt)|LICENSE\.txt", re.ASCII)
_LISTING = "files.json"  # written last, so that it marks a whole download


class _Missing(LexparseError):
    pass


@contextmanager
def _fetching(url: str, accept: str = "*/*") -> Iterator[http.client.HTTPResponse]:
    if not url.startswith(("https://", "http://")):
        raise LexparseError(f"{url} is not a web address")
    request = urllib.request.Request(url, headers={"Accept": accept, "User-Agent": "lexparse"})
    try:
        with urllib.request.urlopen(request, timeout=_TIMEOUT) as response:
            yield response
    except urllib.error.HTTPError as error:
        hint = "; the host allows only so many requests an hour" if error.code in (403, 429) else ""
        raise (_Missing if error.code == 404 else LexparseError)(f"{url}: {error.code} {error.reason}{hint}") from None
    except (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError) as error:
        cause = getattr(error, "reason", error)
        raise LexparseError(f"cannot download {url}: {cause}; check the network, and run this again") from None


def _contents(repository: str, path: str, accept: str) -> bytes:
    api = os.environ.get("LEXPARSE_UD_API", _API).rstrip("/")
    with _fetching(f"{api}/repos/UniversalDependencies/{repository}/contents/{path}", accept) as response:
        return response.read()


def _repository(name: re.Match[str]) -> str:
    """UD_Language-Treebank. The host ignores the case of the second part."""
    if name["repository"]:
        return f"UD_{name['repository']}"
    table = _contents("docs-automation", "codes_and_flags.yaml", "application/vnd.github.raw+json")
    for entry in re.split(r"\n(?=\S)", table.decode(errors="replace")):
        if re.search(rf"^\s+lcode:\s*['\"]?{name['code']}['\"]?\s*$", entry, re.MULTILINE):
            return f"UD_{entry.partition(':')[0].strip().replace(' ', '_')}-{name['treebank']}"
    raise LexparseError(f"ud:{name[0]}: Universal Dependencies has no language with the code {name['code']}")


def _listing(name: re.Match[str]) -> list[dict[str, Any]]:
    repository = _repository(name)
    try:
        listed = json.loads(_contents(repository, f"?ref={RELEASE}", "application/vnd.github+json"))
        return [
            {"name": entry["name"], "size": int(entry["size"]), "sha": entry["sha"], "url": str(entry["download_url"])}
            for entry in listed
            if _WANTED.fullmatch(entry["name"])
        ]
    except _Missing:
        raise LexparseError(f"ud:{name[0]}: release {RELEASE} of Universal Dependencies has no {repository}") from None
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
        raise LexparseError(f"ud:{name[0]}: the host's answer is not a list of files") from None


def _is_whole(path: Path, entry: dict[str, Any]) -> bool:
    return path.is_file() and path.stat().st_size == entry["size"]


def _download(entry: dict[str, Any], path: Path, progress: bool) -> None:
    digest, size = hashlib.sha1(b"blob %d\0" % entry["size"], usedforsecurity=False), 0  # as Git names a file
    bar = progress_bar(entry["name"], progress, total=entry["size"], unit="B", unit_scale=True)
    with bar, replacing(path) as stream, _fetching(entry["url"]) as response:
        while size <= entry["size"] and (block := response.read(1 << 16)):
            stream.write(block)
            digest.update(block)
            size += len(block)
            bar.update(len(block))
        if digest.hexdigest() != entry["sha"]:
            cause = f"was cut off after {size} of {entry['size']} bytes" if size < entry["size"] else "is damaged"
            raise LexparseError(f"the download of {entry['name']} {cause}; run this again")


def _licence(files: list[Path]) -> str:
    texts = {path.stem: path.read_text("utf-8", "replace") for path in files if path.suffix != ".conllu"}
    stated = re.search(r"^License:\s*(.+)", texts.get("README", ""), re.MULTILINE)
    summary = stated[1] if stated else texts.get("LICENSE", "").strip().partition("\n")[0] or "not stated"
    return "".join(filter(str.isprintable, summary[:200]))


def fetch_treebank(name: str, progress: bool = False) -> list[Path]:
    """The training files. `name` is a code such as en_ewt, or a repository such as English-EWT."""
    if not (parts := _NAME.fullmatch(name)):
        raise LexparseError(
            f"ud:{name}: expected a treebank's code such as ud:en_ewt, or its name such as ud:English-EWT"
        )
    folder = Path(os.environ.get("LEXPARSE_CACHE") or user_cache_path("lexparse")) / "ud" / RELEASE / name
    try:
        entries = json.loads((folder / _LISTING).read_bytes())
    except (OSError, ValueError):
        entries = _listing(parts)
    if not any("-ud-train" in entry["name"] for entry in entries):
        raise LexparseError(f"ud:{name}: this treebank has no training file")
    folder.mkdir(parents=True, exist_ok=True)
    for entry in entries:
        if not _is_whole(folder / entry["name"], entry):
            _download(entry, folder / entry["name"], progress)
    if not (folder / _LISTING).exists():
        with replacing(folder / _LISTING) as stream:
            stream.write(json.dumps(entries).encode())
    files = sorted(folder / entry["name"] for entry in entries)
    if progress:
        print(f"ud:{name} {RELEASE} is in {folder}. Its licence: {_licence(files)}", file=sys.stderr)
    return [path for path in files if "-ud-train" in path.name]
