"""The subword kernels against plain Python."""

import random
import unicodedata

import numpy as np
import pytest

from lexparse.models.pretrained._subwords import MOST_SUBWORDS, UNIT, sum_subwords
from lexparse.models.pretrained.vectors import Vocabulary
from lexparse.trees.batch import Forms


def reference_match(vocabulary, word):
    rows = {entry: row for row, entry in enumerate(zip(vocabulary.texts, vocabulary.begins_word.tolist(), strict=True))}
    if vocabulary.strips_accents:
        word = "".join(unicodedata.normalize("NFD", letter)[0] for letter in word)
    is_shouted = all(letter != letter.lower() for letter in word)
    variants = [word.lower()] if vocabulary.is_uncased else [word, word.lower(), *[word.capitalize()] * is_shouted]
    for variant in variants:
        if (variant, True) in rows:
            return [rows[variant, True]]
    found, rest = [], variants[0] if vocabulary.is_uncased else word.capitalize() if is_shouted else word
    while rest and vocabulary.cuts and len(found) < MOST_SUBWORDS:
        size = next((size for size in range(len(rest), 0, -1) if (rest[:size], not found) in rows), 0)
        if size or not found:
            found, rest = [*found, rows.get((rest[:size], not found), -1)], rest[size:]
        else:
            rest = rest[1:]
    return found


@pytest.mark.parametrize("flags", [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("cuts", [True, False])
def test_matching_equals_plain_python(flags, cuts):
    rng = random.Random(0)

    def text(longest):
        return "".join(rng.choices("abeéABÉж猫😀", k=rng.randint(1, longest)))

    entries = sorted({(text(3), not cuts or rng.random() < 0.5) for _ in range(150)})
    vocabulary = Vocabulary([text for text, _ in entries], np.array([begins for _, begins in entries]), *flags)
    words = [text(rng.choice([2, 4, 30])) for _ in range(800)]
    expected = [(reference_match(vocabulary, word) + [-1] * MOST_SUBWORDS)[:MOST_SUBWORDS] for word in words]
    assert vocabulary.match(Forms.of_strings(np.empty(0), words)).tolist() == expected
    assert sum(row[0] >= 0 for row in expected) > 50 and any(row[-1] >= 0 for row in expected) == cuts


@pytest.mark.parametrize("multiplier", [100, 16 * UNIT])
def test_sums_equal_numpy(multiplier):
    rng = np.random.default_rng(0)
    table, matches = rng.integers(-127, 128, (20, 64), np.int8), rng.integers(0, 20, (50, MOST_SUBWORDS), np.int32)
    matches[np.arange(MOST_SUBWORDS) > rng.integers(0, MOST_SUBWORDS, (50, 1))] = -1
    matches[::7, 0] = -1
    rows = table[matches] * (matches >= 0)[..., None].astype(float)
    expected = rows[:, 0] + rows[:, 1:].sum(axis=1) / np.maximum((matches[:, 1:] >= 0).sum(axis=1, keepdims=True), 1)
    assert sum_subwords(matches, table, multiplier) == pytest.approx(expected * multiplier / UNIT, abs=4)
