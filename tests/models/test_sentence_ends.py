"""The evidence for the ends of sentences: conventions, abbreviations, the network, silver trees and adapting."""

import random

import numpy as np
import pytest
from test_tokenizer import BITS, random_text, sentence, split
from treebanks import batch_of

from lexparse.errors import LexparseError
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.text import read_abbreviations
from lexparse.io.streams.chunks import Chunk
from lexparse.modelfile import Section, model_bytes
from lexparse.models._linear import Linear
from lexparse.models.tokenizer import network_training
from lexparse.models.tokenizer._recurrent import INPUTS, WIDTH, Network, Setting, summed_rows
from lexparse.models.tokenizer._segments import Segmenter
from lexparse.models.tokenizer.network_training import Pass, random_weights
from lexparse.models.tokenizer.plain_text import plain_text, plain_text_slowly
from lexparse.models.tokenizer.tokenizer import Tokenizer, adapt_tokenizer, train_tokenizer

OPENINGS = [["The", "dog"], ["Their", "cat"], ["We"], ["They"], ["It"]]
VERBS = [["saw"], ["likes"], ["went", "to"], ["is", "fond", "of"]]
OBJECTS = [
    ["the", "mill"],
    ["their", "farm"],
    ["Ann"],
    ["the", "river", "and", "the", "sea"],
    ["it"],
    ["what", "we", "like"],
]


def clauses(count, seed=0):
    rng = random.Random(seed)
    return [[*rng.choice(OPENINGS), *rng.choice(VERBS), *rng.choice(OBJECTS)] for _ in range(count)]


def trees(sentences):
    return [batch_of("".join(sentence(*words[:-1], words[-1] + "~", ".") for words in sentences))]


@pytest.fixture(scope="module")
def english():
    return train_tokenizer(trees([*clauses(100), ["We", "saw", "cats", "etc.", "too"]]))


@pytest.fixture(scope="module")
def with_silver():
    titled = [["We", "saw", "Zob~", "."], ["Orr", "and", "the", "dog"]] * 10
    return train_tokenizer(
        trees(clauses(100)), silver=[*trees(clauses(1500, 1)), batch_of("".join(sentence(*one) for one in titled))]
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We saw Sen. Bly and Cmd. Orr at Acme Ltd. Sales.", "We saw Sen. Bly and Cmd. Orr at Acme Ltd. Sales ."),
        ("We saw Roe v. Poe (dir. Ann Lee).", "We saw Roe v. Poe ( dir. Ann Lee ) ."),
        ("We saw plan B. Their cat left.", "We saw plan B . | Their cat left ."),
        ('"Run!" Ann Lee yelled.', '" Run ! " Ann Lee yelled .'),
        ("We saw it in 1990.We left.", "We saw it in 1990 . | We left ."),
        ("we saw the river . they left .", "we saw the river . | they left ."),
        ("We saw <FIRST_NAME> +/- .5 :-( 🐟🐟 We left", "We saw <FIRST_NAME> +/- .5 :-( 🐟 🐟 | We left"),
    ],
)  # fmt: skip
def test_the_conventions_hold_only_for_a_model_that_was_trained_with_them(english, text, expected):
    habits = Section({"lacks_capitals": False, "lacks_stops": False}, english.parts["habits"].arrays)
    older = Section(english.values, english.arrays, {**english.parts, "habits": habits})
    assert split(Tokenizer(english), text) == expected != split(Tokenizer(older), text)


def test_capitals_throughout_are_read_as_the_usual_case(english):
    text = "The dog saw the mill. They went to the river and the sea."
    for changed in (str.upper, str.title):
        assert split(Tokenizer(english), changed(text)) == changed(split(Tokenizer(english), text))


@pytest.mark.parametrize("has_habits", [True, False])
def test_users_add_abbreviations(english, has_habits, write):
    parts = english.parts if has_habits else {"expansions": english.parts["expansions"]}
    section, text = (
        Section(english.values, english.arrays, parts),
        "We saw Oberst. Bly, i.d.r. Ann, and the oberst. Bly left.",
    )
    listed = read_abbreviations(write("list", "# ranks\nOberst.\n\ni.d.r\n"))
    assert (
        split(Tokenizer(section, abbreviations=listed), text)
        == "We saw Oberst. Bly , i.d.r. Ann , and the oberst . | Bly left ."
    )
    assert "Oberst . | Bly" in split(Tokenizer(section), text)


def test_an_abbreviation_may_still_end_a_sentence_before_a_word_that_usually_begins_one(english):
    assert split(Tokenizer(english, abbreviations=["Gebr."]), "We saw Gebr. We left.").count("|") == 1


def test_a_list_of_abbreviations_on_one_line_is_refused(write):
    with pytest.raises(LexparseError, match=":2: expected one abbreviation"):
        read_abbreviations(write("list", "Dept.\nDr., Mr.\n"))


def test_silver_trees_teach_an_abbreviation_though_they_cut_at_it(english, with_silver):
    assert [split(Tokenizer(one), "We saw Zob. Bly.").count("|") for one in (english, with_silver)] == [1, 0]


def test_text_without_punctuation_is_cut_where_the_model_has_learned_to(english, with_silver):
    sentences = [" ".join(words).lower() for words in clauses(12, 2)]
    assert split(Tokenizer(with_silver), " ".join(sentences)) == " | ".join(sentences)
    assert "|" not in split(Tokenizer(english), " ".join(sentences))
    assert max(len(part.split()) for part in split(Tokenizer(with_silver), "and " * 500).split("|")) <= 60


def test_adapting_learns_new_splits_and_keeps_the_old(english):
    stored = model_bytes(english)
    new = [["We", ("gotcha", "got", "cha"), "at", "no", "end~", ";"], ["they", "left~", "."]] * 8
    adapted = Tokenizer(adapt_tokenizer(english, [batch_of("".join(sentence(*words) for words in new))]))
    text = "We gotcha; they left. The dog saw Ann. It left."
    assert split(adapted, text) == "We got cha ; | they left . | The dog saw Ann . | It left ."
    assert split(Tokenizer(english), text).startswith("We gotcha ; they") and model_bytes(english) == stored


def test_the_network_s_kernel_equals_numpy():
    rng = np.random.default_rng(0)
    weights, table = random_weights(rng), rng.integers(-127, 128, (64, WIDTH)).astype(np.int8)
    values = {"scale": 0.005, "doubt": 0, "vote": 0, "threshold": 0, "bare_threshold": 0}
    arrays = {"table": table, "cells": weights.cells, "hidden": weights.hidden, "output": weights.output[:, 0]}
    rows, begins = rng.integers(64, size=(20, INPUTS)).astype(np.uint16), np.isin(np.arange(20), (0, 7))
    expected = Pass(weights, summed_rows(table * np.float32(0.005), rows)[:, :, None], begins[:, None]).scores[:, 0, 0]
    network = Network(Section(values, arrays))
    assert np.append(network.scores(rows[:7]), network.scores(rows[7:])) == pytest.approx(expected, abs=1e-4)


def test_the_network_s_gradients_equal_finite_differences():
    rng = np.random.default_rng(1)
    weights = network_training.Weights(*(matrix.astype(float) for matrix in random_weights(rng)))
    inputs, begins = rng.normal(size=(6, WIDTH, 3)), rng.random((6, 3)) < 0.2
    run = Pass(weights, inputs, begins)
    direction = rng.normal(size=run.scores.shape)
    of_weights, of_inputs = run.gradients(direction)
    for array, gradient in zip([*weights, inputs], [*of_weights, of_inputs], strict=True):
        step = 1e-7 * rng.normal(size=array.shape)
        array += step
        change = ((Pass(weights, inputs, begins).scores - run.scores) * direction).sum()
        array -= step
        assert change == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_word_dropout_uses_the_row_of_an_unknown_word():
    segmenter = Segmenter(Linear.untrained(2, 0))
    segmenter.cut(b"word", True, False)
    assert segmenter.network_inputs(Setting.AS_WRITTEN, 15)[0][0, 0] == network_training._UNKNOWN >> 49


def test_the_quick_plain_spelling_equals_the_slow_one():
    rng = random.Random(0)
    bits = [*BITS, *"’“…ﬁ&•\xad\u200b", "&amp;", "-LRB-", "& ", *["some plain words that go the quick way "] * 25]
    for _ in range(500):
        typed = random_text(rng, bits, 30).encode()
        quick, slow = plain_text(typed), plain_text_slowly(typed)
        assert (quick.text, quick.origins.tolist()) == (slow.text, slow.origins.tolist()), typed


def test_a_batch_is_that_of_its_own_text_whatever_was_read_before():
    rng = random.Random(1)
    section = train_tokenizer([batch_of(sentence(("can't", "can", "not"), ("Dr", "D", "r"), "the") * 3)])
    tokenizer = Tokenizer(section)
    for _ in range(80):
        chunk = Chunk(random_text(rng).encode(), "test", 1, rng.choice([0, 95, 10**10]))
        batch = tokenizer.read(chunk)
        scanned = batch_of_conll(Tokenizer(section).read(chunk).text, "test")
        assert batch.text == scanned.text
        assert all(
            np.array_equal(getattr(batch, name), getattr(scanned, name)) for name in ("cells", "offsets", "bounds")
        )
