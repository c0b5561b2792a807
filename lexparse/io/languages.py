"""The languages of Universal Dependencies, and the ways to name them and their treebanks."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

_CODE = re.compile(r"[a-z]{2,3}_[a-z0-9]+", re.ASCII)


class Language(NamedTuple):
    code: str
    name: str  # as in the names of its repositories
    treebanks: list[str]

    @property
    def treebank_codes(self) -> list[str]:
        return [f"{self.code}_{treebank.lower()}" for treebank in self.treebanks]


@cache
def languages() -> list[Language]:
    lines = Path(__file__).with_name("languages.txt").read_text("utf-8").splitlines()
    return [Language(code, name, rest) for code, name, *rest in (line.split() for line in lines if line[0] != "#")]


def find_language(name: str) -> Language | None:
    """Find a language by its code or its English name, in any case."""
    wanted = re.sub(r"[ -]", "_", name.lower())
    return next((language for language in languages() if wanted in (language.code, language.name.lower())), None)


def treebank_code(name: str) -> str | None:
    """Turn a treebank's name into its code: `Czech-FicTree` and `UD_Czech-FicTree` give `cs_fictree`. Else None."""
    before, _, treebank = name.lower().removeprefix("ud_").rpartition("-")
    language = find_language(before)
    code = f"{language.code}_{treebank}" if language else name.lower()
    return code if _CODE.fullmatch(code) and not find_language(name) else None
