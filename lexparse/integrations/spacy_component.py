"""The pipeline component: its model, its batches, and saving it."""

import io
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from spacy.tokens import Doc, Token
from spacy.training import Example
from spacy.vocab import Vocab

from lexparse.errors import LexparseError
from lexparse.integrations.spacy_chunks import NounChunks
from lexparse.integrations.spacy_docs import annotate, predicted_columns, word_of
from lexparse.integrations.spacy_probabilities import head_probability, set_head_probability
from lexparse.modelfile import model_bytes, read_model_stream, write_model
from lexparse.parser import Parser, pipeline_of
from lexparse.pipeline.engine import Pipeline, load_pipeline
from lexparse.trees.batch import Column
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
        # A file is found again after a change of folder. Anything else may be a model's name.
        self.vocab, self._path = vocab, os.path.abspath(model) if model and os.path.isfile(model) else model
        self._latest: tuple[list[str], list[list[Governor]]] = [], []  # a sentence's words and governors
        self._register()

    def _register(self) -> None:
        Token.set_extension("head_prob", getter=head_probability, setter=set_head_probability, force=True)
        Token.set_extension("governors", getter=_governors, force=True)
        self._join(self.vocab)

    def _join(self, vocab: Vocab) -> None:
        """Register this component with a vocab, by which a Doc finds it, even a Doc from another process."""
        vocab.cfg["lexparse"] = self
        if not isinstance(vocab.get_noun_chunks, NounChunks):
            vocab.get_noun_chunks = NounChunks(vocab.get_noun_chunks)

    def _annotate(self, docs: Sequence[Doc]) -> Sequence[Doc]:
        for doc in docs:
            # `add_pipe(source=...)` hands the component to a pipeline with another vocab, and does not tell it.
            self._join(doc.vocab)
            if doc.noun_chunks_iterator is doc.vocab.get_noun_chunks.usual:  # the Doc was made before that
                doc.noun_chunks_iterator = doc.vocab.get_noun_chunks
        return annotate(docs, self._pipeline)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_parser" in state:  # as version 0.1.0 pickled it
            state["_pipeline"] = pipeline_of(state.pop("_parser"))
        vars(self).update(state)
        self._register()

    @cached_property
    def _pipeline(self) -> Pipeline:
        """Load the model at its first use. A saved pipeline has its own copy, and its config's path may be gone."""
        return load_pipeline(self._path or None)

    def __call__(self, doc: Doc) -> Doc:
        self._annotate([doc])
        return doc

    def pipe(self, docs: Iterable[Doc], batch_size: int = 1000) -> Iterator[Doc]:
        group, size = [], 0
        for doc in docs:
            group.append(doc)
            size += len(doc)
            if size >= _BATCH_TOKENS or len(group) >= batch_size:
                yield from self._annotate(group)
                group, size = [], 0
        yield from self._annotate(group)

    @property
    def labels(self) -> tuple[str, ...]:
        """The dependency labels that it can give; none while it has no model."""
        try:
            pipeline = self._pipeline
        except (LexparseError, OSError):  # `spacy.load` asks before it has read the saved copy
            return ()
        filling = predicted_columns(pipeline).get(Column.DEPREL)
        names = filling.strings.unpack() if filling else []
        return tuple(sorted({"ROOT", "dep", *names} - {"root"}))

    def score(self, examples: Iterable[Example], **settings: Any) -> dict[str, Any]:
        """Give `nlp.evaluate` the scores of spaCy's own components, for each attribute that the model sets."""
        from spacy.pipeline.dep_parser import parser_score
        from spacy.pipeline.lemmatizer import lemmatizer_score
        from spacy.pipeline.morphologizer import morphologizer_score
        from spacy.pipeline.tagger import tagger_score

        examples, columns = list(examples), predicted_columns(self._pipeline)
        scores = parser_score(examples, **settings)
        scorers = {Column.XPOS: tagger_score, Column.UPOS: morphologizer_score, Column.LEMMA: lemmatizer_score}
        for column, scorer in scorers.items():
            if column in columns:
                scores |= scorer(examples, **settings)
        return scores

    def governors(self, token: Token) -> list[Governor]:
        """Find a token's expected governors. Their positions count the Doc's tokens from 1."""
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
