"""The pipeline component: its model, its batches, and saving it."""

import io
import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, Token
from spacy.vocab import Vocab

from lexparse.errors import LexparseError
from lexparse.integrations.spacy_docs import annotate, word_of
from lexparse.modelfile import model_bytes, read_model_stream, write_model
from lexparse.parser import Parser, pipeline_of
from lexparse.pipeline.engine import Pipeline, load_pipeline
from lexparse.trees.governor import Governor
from lexparse.util.files import FilePath

_FILE = "lexparse.model"
_BATCH_TOKENS = 12_000


def _governors(token: Token) -> list[Governor]:
    if not (component := token.vocab.cfg.get("lexparse")):
        raise LexparseError("governors are worked out on demand; make the Doc with the vocab of a lexparse pipeline")
    return component.governors(token)


class Component:
    def __init__(self, vocab: Vocab, model: str | None) -> None:
        self.vocab, self._path = vocab, model and os.path.abspath(model)
        self._latest: tuple[list[str], list[list[Governor]]] = [], []  # a sentence's words and governors
        self._register()

    def _register(self) -> None:
        Token.set_extension("head_prob", default=None, force=True)
        Token.set_extension("governors", getter=_governors, force=True)
        # A Doc keeps its vocab, even one that comes back from another process.
        self.vocab.cfg["lexparse"] = self

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_parser" in state:  # as version 0.1.0 pickled it
            state["_pipeline"] = pipeline_of(state.pop("_parser"))
        vars(self).update(state)
        self._register()

    @cached_property
    def _pipeline(self) -> Pipeline:
        """Late, since a saved pipeline has its own copy and its config's path may be gone."""
        if not self._path:
            raise LexparseError('no model; use nlp.add_pipe("lexparse", config={"model": PATH})')
        return load_pipeline(self._path)

    def __call__(self, doc: Doc) -> Doc:
        annotate([doc], self._pipeline)
        return doc

    def pipe(self, docs: Iterable[Doc], batch_size: int = 1000) -> Iterator[Doc]:
        group, size = [], 0
        for doc in docs:
            group.append(doc)
            size += len(doc)
            if size >= _BATCH_TOKENS or len(group) >= batch_size:
                yield from annotate(group, self._pipeline)
                group, size = [], 0
        yield from annotate(group, self._pipeline)

    def governors(self, token: Token) -> list[Governor]:
        """Their positions count the Doc's tokens from 1."""
        if not word_of(token.text) or not token.has_dep():
            return []
        places = [other.i for other in token.sent if word_of(other.text)]
        words, latest = [word_of(token.doc[place].text) for place in places], self._latest
        if words != latest[0]:
            latest = self._latest = words, Parser(self._pipeline).governors(words)
        return [
            governor._replace(position=governor.position and places[governor.position - 1] + 1)
            for governor in latest[1][places.index(token.i)]
        ]

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return model_bytes(self._pipeline.model)

    def from_bytes(self, content: bytes, *, exclude: Iterable[str] = ()) -> "Component":
        self._pipeline, self._latest = read_model_stream(io.BytesIO(content), "<pipeline>", Pipeline), ([], [])
        return self

    def to_disk(self, path: FilePath, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        write_model(self._pipeline.model, Path(path, _FILE))

    def from_disk(self, path: FilePath, *, exclude: Iterable[str] = ()) -> "Component":
        self._pipeline, self._latest = load_pipeline(Path(path, _FILE)), ([], [])
        return self
