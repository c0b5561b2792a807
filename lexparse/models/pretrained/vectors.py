"""Static vectors for `train --vectors`: from a text file of words, or the input table of an encoder."""

import os
import string
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.word_vectors import read_word_vectors
from lexparse.models.pretrained._subwords import Subwords, subword_key
from lexparse.models.pretrained.hub import locate
from lexparse.trees.batch import Forms
from lexparse.util.files import FilePath

_FILE_ENDINGS = (".txt", ".vec", ".w2v", ".bin", ".gz", ".bz2", ".xz", ".zip", ".zst")
_MOST_DIMENSIONS = 256
_SAMPLE_ROWS = 20_000  # from which the principal components are found
_BLOCK_ROWS = 8192
_ACCENTED_BELOW = 0x2000  # Latin, Greek and Cyrillic


class Vocabulary(NamedTuple):
    """The entries of a table, the commonest first."""

    texts: list[str]
    begins_word: np.ndarray
    is_uncased: bool = False
    strips_accents: bool = False

    @property
    def keys(self) -> np.ndarray:
        return np.array(list(map(subword_key, self.texts, self.begins_word.tolist())), np.uint64)

    @property
    def plain_letters(self) -> np.ndarray:
        letters = range(_ACCENTED_BELOW if self.strips_accents else 0)
        return np.array([ord(unicodedata.normalize("NFD", chr(letter))[0]) for letter in letters], np.int32)

    @property
    def cuts(self) -> bool:
        """Can a word that is no entry be cut into entries?"""
        return not self.begins_word.all()

    def match(self, forms: Forms) -> np.ndarray:
        return Subwords(self.keys, self.plain_letters, self.is_uncased, self.cuts).match(forms)

    def select(self, rows: np.ndarray) -> "Vocabulary":
        return self._replace(texts=[self.texts[row] for row in rows.tolist()], begins_word=self.begins_word[rows])


class StaticVectors(NamedTuple):
    vocabulary: Vocabulary
    table: np.ndarray  # float32 [entry, dimension]: principal components, each with a variance of 1


def load_vectors(name: FilePath, words: Sequence[str], most_rows: int) -> StaticVectors:
    """The entries that the training `words` need, and the commonest others in their script, up to `most_rows`."""
    letters = "".join(set("".join(words)))
    unaccented = unicodedata.normalize("NFD", letters)
    alphabet = set(string.printable + letters + letters.lower() + letters.upper() + unaccented + unaccented.lower())
    if os.path.isfile(name) or (os.fspath(name).endswith(_FILE_ENDINGS) and not os.path.isdir(name)):
        vocabulary, table = _of_file(name, words, alphabet, most_rows)
        rows = np.arange(len(table))
    else:
        vocabulary, table, rows = _of_encoder(name, alphabet)

    matches = vocabulary.match(Forms.of_strings(np.empty(0), words))
    is_needed = np.isin(np.arange(len(rows)), matches)
    if not is_needed.any():
        raise LexparseError(f"{os.fspath(name)}: it has a vector for none of the treebank's words")
    kept = np.sort(np.argsort(~is_needed, kind="stable")[:most_rows])
    return StaticVectors(vocabulary.select(kept), _principal_components(table, rows[kept]))


def _of_file(path: FilePath, words: Sequence[str], alphabet: set[str], most_rows: int) -> tuple[Vocabulary, np.ndarray]:
    needed = {variant for word in words for variant in (word, word.lower(), word.capitalize())}
    found: dict[str, np.ndarray] = {}

    def wanted(word: str) -> bool:
        word = unicodedata.normalize("NFC", word)
        return word in needed or (len(found) < most_rows and alphabet.issuperset(word))

    for word, vector in read_word_vectors(path, wanted):
        found.setdefault(unicodedata.normalize("NFC", word), vector)
    return Vocabulary(list(found), np.ones(len(found), bool)), np.stack(list(found.values()))


def _of_encoder(name: FilePath, alphabet: set[str]) -> tuple[Vocabulary, np.ndarray, np.ndarray]:
    """The usable entries, the whole input table, and each entry's row in it."""
    checkpoint = locate(name)
    pieces, table = checkpoint.piece_texts(), checkpoint.input_table()
    rows: dict[tuple[str, bool], int] = {}
    for row, (piece, begins_word) in enumerate(zip(pieces.texts, pieces.begins_word, strict=True)):
        # A piece of a byte-level vocabulary may be part of a letter, which this turns into one of no alphabet.
        text = (piece or b"").decode(errors="surrogateescape")
        if text and alphabet.issuperset(text):
            rows.setdefault((text, bool(begins_word)), row)
    texts, begins = [text for text, _ in rows], np.array([begins for _, begins in rows], bool)
    vocabulary = Vocabulary(texts, begins, pieces.lower_cases, pieces.strips_accents)
    return vocabulary, table, np.array(list(rows.values()), int)


def _principal_components(table: np.ndarray, rows: np.ndarray) -> np.ndarray:
    sample = table[rows[:: 1 + len(rows) // _SAMPLE_ROWS]].astype(np.float64)
    mean = sample.mean(axis=0)
    sample -= mean
    variances, directions = np.linalg.eigh(sample.T @ sample / len(sample))
    count = max(1, min(_MOST_DIMENSIONS, int(np.count_nonzero(variances > 1e-6 * variances[-1]))))
    basis = (directions[:, ::-1][:, :count] / np.sqrt(variances[::-1][:count] + 1e-30)).astype(np.float32)
    blocks = np.split(rows, range(_BLOCK_ROWS, len(rows), _BLOCK_ROWS))
    return np.concatenate([(table[block] - mean.astype(np.float32)) @ basis for block in blocks])
