"""The base class of the writers of sentences."""

from typing import IO

import numpy as np

from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.corpora.comments import documents_of
from lexparse.io.formats.frames import Documents, Frame
from lexparse.trees.batch import Batch


class BatchWriter:
    """A writer that takes CoNLL-U with its frame, and writes another format."""

    def __init__(self, stream: IO[bytes], first_sentence: int) -> None:
        self._stream, self._next_sentence = stream, first_sentence

    def write(self, text: bytes, frame: Frame) -> None:
        batch = batch_of_conll(text, "")
        documents = documents_of(batch, frame) or Documents([None], [{}], [0, batch.sentence_count])
        self._write(batch, documents, frame)
        self._next_sentence += batch.sentence_count

    def _write(self, batch: Batch, documents: Documents, frame: Frame) -> None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError


def owners_of_words(batch: Batch, documents: Documents) -> np.ndarray:
    """Return the document of each word."""
    return np.repeat(np.arange(len(documents.ids)), np.diff(batch.offsets[np.asarray(documents.firsts, int)]))
