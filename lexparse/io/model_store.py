"""Models by name: the starter, and those that `lexparse get` keeps."""

import errno
import os
from pathlib import Path

from lexparse.io.languages import find_language, treebank_code
from lexparse.util.cache import cache_folder
from lexparse.util.files import FilePath, replacing

STARTER_NAME = "starter"
STARTER = Path(__file__).parents[1] / "sample" / "starter.model"


def kept_path(code: str) -> Path:
    return cache_folder("models", f"{code}.model")


def kept_codes() -> list[str]:
    return sorted(path.stem for path in cache_folder("models").glob("*.model"))


def choose_for_language(language_code: str, code: str) -> None:
    """Make the language's name stand for this treebank's model, whichever others are kept."""
    with replacing(cache_folder("models", f"{language_code}.choice")) as stream:
        stream.write(code.encode())


def kept_code(name: str) -> str | None:
    """Return the code of the kept model that a language's or a treebank's name stands for."""
    kept, language = kept_codes(), find_language(name)
    if language is None:
        return code if (code := treebank_code(name)) in kept else None
    choice = cache_folder("models", f"{language.code}.choice")
    chosen = [choice.read_text("utf-8", "replace")] if choice.is_file() else []
    others = [code for code in kept if code.startswith(f"{language.code}_")]
    return next((code for code in (*chosen, *language.treebank_codes, *others) if code in kept), None)


def model_path(name: FilePath | None) -> FilePath:
    """Find a model's file by its name. None is the starter. A file of that name wins over any other model."""
    if name is None:
        return STARTER
    if os.path.exists(name) and not os.path.isdir(name):
        return name
    text = os.fspath(name)
    if text == STARTER_NAME:
        return STARTER
    if code := kept_code(text):
        return kept_path(code)
    if find_language(text) or find_language((treebank_code(text) or "").partition("_")[0]):
        raise FileNotFoundError(errno.ENOENT, f"no such file or kept model; `lexparse get {text}` makes one", text)
    return name
