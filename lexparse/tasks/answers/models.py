"""The models that a server offers, and the names that clients may call them by."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.languages import find_language
from lexparse.io.model_store import STARTER, model_path
from lexparse.parser import Parser, load, pipeline_of
from lexparse.pipeline.engine import Pipeline
from lexparse.tasks.answers.questions import quoted
from lexparse.util.files import FilePath

ModelChoices = Parser | FilePath | Sequence[Parser | FilePath] | Mapping[str, Parser | FilePath] | None

_STARTER_NAMES = "starter:english:en:eng"


class Model(NamedTuple):
    """A loaded model, under the name that answers give for it."""

    name: str
    pipeline: Pipeline
    acknowledgements: tuple[str, ...]


class Models:
    """The served models. The first is the default. Finding one by name never touches a file."""

    def __init__(self, choices: ModelChoices, open_model: Callable[[FilePath], Parser] = load) -> None:
        self.served: list[Model] = []
        self._by_name: dict[str, Model] = {}
        for names, choice in _named(choices):
            pipeline = pipeline_of(choice if isinstance(choice, Parser) else open_model(choice))
            pipeline.tokenizer  # noqa: B018  (loaded now, so that damage shows at the start)
            self.served.append(Model(names.partition(":")[0], pipeline, _acknowledgements(pipeline)))
            for name in names.split(":"):
                if not name or self._by_name.setdefault(name, self.served[-1]) is not self.served[-1]:
                    raise LexparseError(f"each model needs a name of its own, not {name!r}; write NAME=MODEL")
        for name, model in list(self._by_name.items()):
            for alias in _aliases(name):
                self._by_name.setdefault(alias, model)
        self._by_name[""] = self.served[0]

    def find(self, name: str) -> Model:
        """Return the model with that name, prefix or language. An empty name is the default model's."""
        if name not in self._by_name:
            served = ", ".join(model.name for model in self.served)
            raise LexparseError(f"Requested model {quoted(name)} does not exist. This server has: {served}.")
        return self._by_name[name]


def _named(choices: ModelChoices) -> list[tuple[str, Parser | FilePath]]:
    """Pair each model with its names, which are joined by colons."""
    if isinstance(choices, Mapping) and choices:
        return list(choices.items())
    named: list[tuple[str, Parser | FilePath]] = []
    for choice in [choices] if isinstance(choices, Parser | str | os.PathLike) else choices or [STARTER]:
        if isinstance(choice, Parser):
            named.append(("default", choice))
        elif isinstance(choice, str) and "=" in choice and not os.path.exists(choice):
            names, _, path = choice.partition("=")
            named.append((names, path))
        else:
            file = Path(model_path(choice))
            named.append((_STARTER_NAMES if file == STARTER else file.stem, file))
    return named


def _aliases(name: str) -> list[str]:
    """List a name's prefixes up to each hyphen, and the code and name of the language that it starts with."""
    aliases = [name[: hyphen.start()] for hyphen in re.finditer("-", name)]
    if language := find_language(re.split("[-_.]", name)[0]):
        aliases += [language.code, language.name.lower()]
    return aliases


def _acknowledgements(pipeline: Pipeline) -> tuple[str, ...]:
    """Collect the model's note and the licences of its data, but not the paths that it was trained from."""
    about = pipeline.model.values.get("about") or {}
    licences = sorted(set(map(str, (about.get("licences") or {}).values())))
    lines = [about.get("note"), licences and f"Licence of the training data: {', '.join(licences)}"]
    return tuple(str(line) for line in lines if line)
