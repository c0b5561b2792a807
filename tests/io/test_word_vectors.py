"""Files of word vectors that are not one plain text."""

import gzip

import numpy as np
import pytest

import lexparse
from fuzz.samples import zipped
from lexparse.io.formats.word_vectors import read_word_vectors

WORDS = ["the", "kůň", *(f"w{number}" for number in range(3000))]
VECTORS = np.random.default_rng(0).normal(size=(len(WORDS), 50)).astype("<f4")


def binary(ending=b"\n"):
    rows = (word.encode() + b" " + vector.tobytes() + ending for word, vector in zip(WORDS, VECTORS, strict=True))
    return b"%d 50\n" % len(WORDS) + b"".join(rows)


@pytest.mark.parametrize("content", [binary(), binary(b""), gzip.compress(binary(), 1)], ids=range(3))
def test_the_binary_form_of_word2vec(write, content):
    words, vectors = zip(*read_word_vectors(write("a.bin", content), lambda word: word != "w1"), strict=True)
    assert list(words) == WORDS[:3] + WORDS[4:] and (np.stack(vectors) == np.delete(VECTORS, 3, 0)).all()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.bin", binary()[:-9], "word 3002 is cut off"),
        ("a.bin", (793712314).to_bytes(4, "little") + bytes(99), "a model of fastText; give the .vec file"),
        (
            "a.zip",
            zipped({"50d.txt": "a 1", "100d.txt": "a 1"}),
            r"\(100d.txt, 50d.txt\), .* unpack the one that you want$",
        ),
    ],
    ids=range(3),
)
def test_what_is_not_read_gets_advice_that_helps(write, name, content, cause):
    with pytest.raises(lexparse.LexparseError, match=cause):
        list(read_word_vectors(write(name, content), bool))
