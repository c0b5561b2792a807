"""The kernels on spelling, keys and lemmas against plain Python."""

import random

import numpy as np
import pytest
from treebanks import batch_of

from lexparse.io.formats.conll import batch_of_words
from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.trees._spelling import FormClass, Part
from lexparse.trees.batch import Column
from lexparse.trees.treebank import Corpus, Tag, trees_of
from lexparse.util._keymap import KeyMap


def random_words(rng, count):
    return ["".join(rng.choices("abŽžß中😀-7", k=rng.randint(1, 6))) for _ in range(count)]


def fnv(part, letters):
    key = (0xCBF29CE484222325 + part * 0x9E3779B97F4A7C15) % 2**64
    for letter in letters:
        key = (key ^ ord(letter)) * 0x100000001B3 % 2**64
    return key


def test_interning_and_keys():
    words = random_words(random.Random(0), 500)
    batch = batch_of_words([words], "test", [1])
    assert batch.interned(Column.FORM)[1] == list(dict.fromkeys(words)) and batch.column(Column.FORM) == words
    for word, keys in zip(map(str.lower, words), batch.forms.keys[batch.forms.ids].tolist(), strict=True):
        assert keys[Part.WORD] == fnv(Part.WORD, word)
        assert keys[Part.SUFFIX : Part.PREFIX] == [
            fnv(Part.SUFFIX, word[::-1].ljust(5, "\0")[:size]) for size in range(1, 6)
        ]
        assert keys[Part.PREFIX :] == [fnv(Part.PREFIX, word.ljust(4, "\0")[:size]) for size in range(1, 5)]


def test_form_classes():
    words = ["žena", "Žena", "ČR", "3,5", "%", ",", ";", "?!", "„", "[", ")", "–"]
    assert batch_of_words([words], "test", [1]).forms.form_classes.tolist() == list(FormClass)


@pytest.mark.parametrize("count", [0, 1, 3, 1000])
def test_key_map_equals_a_dict(count):
    rng = np.random.default_rng(count)
    keys, asked = rng.integers(0, 2000, count, np.uint64), rng.integers(0, 2000, (300, 3), np.uint64)
    known = {key: index for index, key in enumerate(keys.tolist())}
    expected = [[known.get(key, -1) for key in row] for row in asked.tolist()]
    assert KeyMap(keys).find(asked).tolist() == expected
    assert KeyMap(keys).find_first(asked).tolist() == [
        next((value for value in row if value >= 0), -1) for row in expected
    ]


def lemmas_of(entries, asked):
    text = "".join(f"1\t{form}\t{lemma}\t{tag}\t_\t_\t0\troot\t_\t_\n\n" for form, tag, lemma in entries)
    corpus = Corpus(trees_of(batch_of(text)))
    inventory = Inventory(estimate_inventory(corpus.words.tags))
    lemmatizer = Lemmatizer(estimate_lemmas(corpus, inventory), inventory)
    batch = batch_of_words([[form for form, *_ in asked]], "test", [1])
    strings, ids = lemmatizer.lemmas(batch.forms, inventory.ids([Tag(tag, "_", "_") for _, tag, *_ in asked]))
    return [strings.unpack()[index] for index in ids]


def test_any_pair_seen_in_training_is_reproduced():
    rng = random.Random(1)
    pairs = dict(zip(map(str.lower, random_words(rng, 400)), random_words(rng, 400), strict=True))
    entries = [(form, "X", lemma) for form, lemma in pairs.items()]
    assert lemmas_of(entries, entries) == list(pairs.values())


def test_rules_carry_over_to_new_words_and_never_leave_nothing():
    entries = [
        ("ženami", "N", "žena"),
        ("nejmenší", "A", "menší"),
        ("Prahou", "P", "Praha"),
        ("šel", "V", "jít"),
        ("saw", "V", "see"),
        ("saw", "N", "saw"),
    ]
    asked = [
        ("řekami", "N"),
        ("nejdelší", "A"),
        ("Ostravou", "P"),
        ("Šel", "V"),
        ("saw", "N"),
        ("saw", "V"),
        ("mi", "N"),
    ]
    assert lemmas_of(entries, asked) == ["řeka", "delší", "Ostrava", "jít", "saw", "see", "mi"]
