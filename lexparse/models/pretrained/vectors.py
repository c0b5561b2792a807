"""Static vectors for `train --vectors`: from a text file of words, or the input table of an encoder."""

import os
import string
import unicodedata
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.word_vectors import read_word_vectors
from lexparse.models.pretrained._subwords import Subwords, subword_key
from lexparse.models.pretrained.hub import locate
from lexparse.models.pretrained.vocabulary import PieceTexts
from lexparse.trees.batch import Forms
from lexparse.util.files import FilePath

_FILE_ENDINGS = (".txt", ".vec", ".w2v", ".bin", ".gz", ".bz2", ".xz", ".zip", ".zst")
_MOST_DIMENSIONS = 256
_SAMPLE_ROWS = 20_000  # from which the principal components are found
_BLOCK_ROWS = 8192
_ACCENTED_BELOW = 0x2000  # Latin, Greek and Cyrillic
_HANGUL = "".join(map(chr, range(0xAC00, 0xD7A4)))  # too many syllables for a treebank to show them all
_MOST_PARTS = 3  # that a tokenizer makes of one letter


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
        """Tell whether a word that is no entry can be cut into entries."""
        return not self.begins_word.all()

    def match(self, forms: Forms) -> np.ndarray:
        return Subwords(self.keys, self.plain_letters, self.is_uncased, self.cuts).match(forms)

    def select(self, rows: np.ndarray) -> "Vocabulary":
        return self._replace(texts=[self.texts[row] for row in rows.tolist()], begins_word=self.begins_word[rows])


class StaticVectors(NamedTuple):
    """A vector for each entry of a vocabulary."""

    vocabulary: Vocabulary
    table: np.ndarray  # float32 [entry, dimension]: principal components, each with a variance of 1


def load_vectors(name: FilePath, words: Sequence[str], most_rows: int) -> StaticVectors:
    """Load the entries that the training `words` need, and the commonest others in their script, up to `most_rows`."""
    letters = "".join(set("".join(words)))
    unaccented = unicodedata.normalize("NFD", letters)
    alphabet = set(string.printable + letters + letters.lower() + letters.upper() + unaccented + unaccented.lower())
    if os.path.isfile(name) or (os.fspath(name).endswith(_FILE_ENDINGS) and not os.path.isdir(name)):
        vocabulary, table = _of_file(name, words, alphabet, most_rows)
        rows = np.arange(len(table))[:, None]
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
    """Return the usable entries, the whole input table, and each entry's rows in it as `_means` takes them."""
    checkpoint = locate(name, runnable=False)
    pieces, table = checkpoint.piece_texts(), checkpoint.input_table()
    row_of: dict[tuple[str, bool], int] = {}
    for row, (piece, begins_word) in enumerate(zip(pieces.texts, pieces.begins_word, strict=True)):
        # A piece of a byte-level vocabulary may be part of a letter, which this turns into one of no alphabet.
        if text := (piece or b"").decode(errors="surrogateescape"):
            row_of.setdefault((text, bool(begins_word)), row)
    # BERT has rows such as `##京` and `##-`, but its tokenizer never asks for them, so they were never trained.
    row_of |= {(text, False): row for (text, begins), row in row_of.items() if begins and pieces.stands_alone(text)}

    entries = {entry: [row] for entry, row in row_of.items() if alphabet.issuperset(entry[0])}
    entries |= _folded_letters(pieces, row_of, alphabet)
    texts, begins = [text for text, _ in entries], np.array([begins for _, begins in entries], bool)
    rows = np.array([(own + [-1] * _MOST_PARTS)[:_MOST_PARTS] for own in entries.values()], int)
    return Vocabulary(texts, begins, pieces.lower_cases, pieces.strips_accents), table, rows.reshape(-1, _MOST_PARTS)


def _folded_letters(
    pieces: PieceTexts, row_of: dict[tuple[str, bool], int], alphabet: set[str]
) -> dict[tuple[str, bool], list[int]]:
    """Return entries for the letters that have no row because the tokenizer turns them into others, with their rows."""
    letters = alphabet if alphabet.isdisjoint(_HANGUL) else alphabet.union(_HANGUL)
    entries = {}
    for letter, begins in product(sorted(letters), (True, False)):
        text = pieces.normalized(letter)
        # `Subwords` itself sees to capitals and European accents.
        is_seen_to = text == letter.lower() or (
            len(text) == 1 and pieces.strips_accents and ord(letter) < _ACCENTED_BELOW
        )
        if text and not is_seen_to and (letter, begins) not in row_of:
            parts = [text] if (text, begins) in row_of or (text, False) in row_of else list(text)
            rows = [row_of.get((part, begins and not at), row_of.get((part, False))) for at, part in enumerate(parts)]
            if found := [row for row in rows if row is not None]:
                entries[letter, begins] = found
    return entries


def _means(table: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return each entry's vector: the mean of its `rows`, which are shaped [entry, part] with -1 after the last."""
    sums, has_part = table[rows[:, 0]], rows >= 0
    for part in range(1, rows.shape[1]):
        sums[has_part[:, part]] += table[rows[has_part[:, part], part]]
    return sums / has_part.sum(axis=1, keepdims=True, dtype=np.float32)


def _principal_components(table: np.ndarray, rows: np.ndarray) -> np.ndarray:
    sample = _means(table, rows[:: 1 + len(rows) // _SAMPLE_ROWS]).astype(np.float64)
    mean = sample.mean(axis=0)
    sample -= mean
    variances, directions = np.linalg.eigh(sample.T @ sample / len(sample))
    count = max(1, min(_MOST_DIMENSIONS, int(np.count_nonzero(variances > 1e-6 * variances[-1]))))
    basis = (directions[:, ::-1][:, :count] / np.sqrt(variances[::-1][:count] + 1e-30)).astype(np.float32)
    blocks = np.split(rows, range(_BLOCK_ROWS, len(rows), _BLOCK_ROWS))
    return np.concatenate([(_means(table, block) - mean.astype(np.float32)) @ basis for block in blocks])
