"""Fetching a Universal Dependencies treebank from the project's own repositories, once."""

import hashlib
import http.client
import json
import os
import re
import warnings
from pathlib import Path
from typing import Any

from lexparse.errors import LexparseError
from lexparse.io.languages import find_language
from lexparse.io.web import NotFound, Transient, fetch
from lexparse.util.cache import cache_folder
from lexparse.util.files import replacing
from lexparse.util.progress import progress_bar

RELEASE = "r2.16"
_API = "https://api.github.com"
_NAME = re.compile(r"(?:(?P<code>[a-z]{2,3})_(?P<treebank>[a-z0-9]+)|(?:UD_)?(?P<repository>[A-Z]\w+-\w+))", re.ASCII)
# A large training set is split, as in cs_pdt-ud-train-ca.conllu and de_hdt-ud-train-a-1.conllu.
_WANTED = re.compile(r"\w+-ud-(?:train|dev)[\w-]*\.conllu|README\.(?:md|txt)|LICENSE\.txt", re.ASCII)
_LISTING = "files.json"
_FEWEST_SENTENCES = 200  # below this, a treebank's training file is only a sample of its annotation
_CREATIVE_COMMONS = re.compile(r"creativecommons\.org/licenses/(by[a-z-]*)/(\d\.\d)|\bCC[ -](BY[A-Z-]*)[ -](\d\.\d)")
_TERMS = re.compile(r"(Attribution(?:[ -]?(?:Non-?Commercial|Share ?Alike|NoDeriv\w+))*)[ -](\d\.\d)", re.IGNORECASE)


class Unavailable(LexparseError):
    """Raised for a treebank that cannot be trained on, though another of its language may do."""


def _contents(repository: str, path: str, accept: str) -> bytes:
    api = os.environ.get("LEXPARSE_UD_API", _API).rstrip("/")
    # GitHub's own token never goes to a mirror.
    variables = ("LEXPARSE_UD_TOKEN", "GITHUB_TOKEN") if api == _API else ("LEXPARSE_UD_TOKEN",)
    variable = next((name for name in variables if os.environ.get(name)), variables[0])
    token = os.environ.get(variable, "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        raise LexparseError(f"{variable} holds characters that no token has")
    url = f"{api}/repos/UniversalDependencies/{repository}/contents/{path}"
    return fetch(url, lambda response: response.read(), accept, token, variable)


def _repository(name: re.Match[str]) -> str:
    """Find the repository, UD_Language-Treebank. The host ignores the treebank's case, and redirects former names."""
    if name["repository"]:
        return f"UD_{name['repository']}"
    if language := find_language(name["code"]):
        spelled = {treebank.lower(): treebank for treebank in language.treebanks}
        return f"UD_{language.name}-{spelled.get(name['treebank'], name['treebank'])}"
    # The host's table is today's, in which a language may have another name than it had in our release.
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
    except NotFound:
        raise Unavailable(f"ud:{name[0]}: release {RELEASE} of Universal Dependencies has no {repository}") from None
    except (json.JSONDecodeError, UnicodeError, LookupError, TypeError):
        raise LexparseError(f"ud:{name[0]}: the host's answer is not a list of files") from None


def _is_whole(path: Path, entry: dict[str, Any]) -> bool:
    return path.is_file() and path.stat().st_size == entry["size"]


def _download(entry: dict[str, Any], path: Path, progress: bool) -> None:
    def save(response: http.client.HTTPResponse) -> None:
        digest, size = hashlib.sha1(b"blob %d\0" % entry["size"], usedforsecurity=False), 0  # as Git names a file
        bar = progress_bar(entry["name"], progress, total=entry["size"], unit="B", unit_scale=True)
        with bar, replacing(path) as stream:
            while size <= entry["size"] and (block := response.read(1 << 16)):
                stream.write(block)
                digest.update(block)
                size += len(block)
                bar.update(len(block))
            if digest.hexdigest() != entry["sha"]:
                cause = f"was cut off after {size} of {entry['size']} bytes" if size < entry["size"] else "is damaged"
                raise Transient(f"the download of {entry['name']} {cause}; run this again")

    fetch(entry["url"], save)


def _named_licence(text: str) -> str | None:
    """Find the licence of Creative Commons that a text names, and return its short name, such as `CC BY-SA 4.0`."""
    if found := _CREATIVE_COMMONS.search(text):
        return f"CC {(found[1] or found[3]).upper()} {found[2] or found[4]}"
    if found := _TERMS.search(" ".join(text.split())):
        terms = {"NC": "commercial", "SA": "alike", "ND": "deriv"}
        return f"CC BY{''.join(f'-{short}' for short, word in terms.items() if word in found[1].lower())} {found[2]}"
    return None


class Treebank:
    """A treebank of the release. Making one fetches its list of files and its notes, but not yet its trees."""

    def __init__(self, name: str) -> None:
        """Find a treebank by a code such as en_ewt, or by a repository such as English-EWT."""
        if not (parts := _NAME.fullmatch(name)):
            raise LexparseError(
                f"ud:{name}: expected a treebank's code such as ud:en_ewt, or its name such as ud:English-EWT"
            )
        self.name, self.folder = name, cache_folder("ud", RELEASE, name)
        try:
            self._entries = json.loads((self.folder / _LISTING).read_bytes())
        except (OSError, ValueError):
            self._entries = _listing(parts)
        self.training_bytes = sum(entry["size"] for entry in self._entries if "-ud-train" in entry["name"])
        if not self.training_bytes:
            raise Unavailable(f"ud:{name}: this treebank has no training file")
        self.folder.mkdir(parents=True, exist_ok=True)
        if not (self.folder / _LISTING).exists():
            with replacing(self.folder / _LISTING) as stream:
                stream.write(json.dumps(self._entries).encode())
        notes = [*self._files("README", False), *self._files("LICENSE", False)]
        self._notes = {path.stem: path.read_text("utf-8", "replace") for path in notes}

    def _files(self, part: str, progress: bool) -> list[Path]:
        entries = [entry for entry in self._entries if part in entry["name"]]
        for entry in entries:
            if not _is_whole(self.folder / entry["name"], entry):
                _download(entry, self.folder / entry["name"], progress)
        return sorted(self.folder / entry["name"] for entry in entries)

    def _stated(self, field: str) -> str:
        found = re.search(rf"^{field}:[ \t]*(.+)", self._notes.get("README", ""), re.MULTILINE)
        return found[1].strip() if found else ""

    @property
    def licence(self) -> str:
        """What the README and LICENSE.txt say. Where they disagree, both are given."""
        stated, text = self._stated("License"), self._notes.get("LICENSE", "").strip()
        summary, own = stated or text.partition("\n")[0] or "not stated", _named_licence(text)
        if own and own != _named_licence(stated):
            summary = f"{own} by its LICENSE.txt, but {stated} by its README" if stated else own
        return "".join(filter(str.isprintable, summary[:200]))

    @property
    def includes_text(self) -> bool:
        """Whether its README says that it has words. For reasons of copyright, some have `_` in place of each."""
        return self._stated("Includes text") != "no"

    def training_files(self, progress: bool = False) -> list[Path]:
        """Download the training files, with a warning if they are too small to make a useful model."""
        paths = self._files("-ud-train", progress)
        if self.training_bytes < 1 << 20:
            count = sum(len(re.findall(rb"(?m)^1\t", path.read_bytes())) for path in paths)
            if count < _FEWEST_SENTENCES:
                cause = f"this treebank has only {count} training sentences, so its model will get most trees wrong"
                warnings.warn(f"ud:{self.name}: {cause}", stacklevel=1)
        return paths

    def dev_files(self, progress: bool = False) -> list[Path]:
        return self._files("-ud-dev", progress)
