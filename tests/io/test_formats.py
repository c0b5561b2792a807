import bz2
import gzip
import lzma
import random
import re
import unicodedata

import numpy as np
import pytest
from treebanks import batch_of, random_treebank

from lexparse import LexparseError
from lexparse.io.formats.conll import refilled
from lexparse.io.formats.sources import read_annotated
from lexparse.io.streams.chunks import after_last_blank_line, read_chunks
from lexparse.training import read_trees
from lexparse.trees.batch import Column, Filling, Strings

RICH = """# text = Don't stop, žába.
1-2\tDon't\t_\t_\t_\t_\t_\t_\t_\tNote=1
1\tDo\tdo\tAUX\tVB\tMood=Imp\t3\taux\t3:aux\t_
2\tn't\tnot\tPART\tRB\t_\t3\tadvmod\t3:advmod\t_
3\tstop\tstop\tVERB\tVB\t_\t0\troot\t0:root\tSpaceAfter=No
3.1\tstop\tstop\tVERB\tVB\t_\t_\t_\t3:conj\t_
4\t#\t#\tSYM\t_\t_\t3\tdep\t3:dep\t_
5\tžába 1\t_\tNOUN\t_\t_\t3\tvocative\t3:dep\tHeadProb=0.10|A=b

"""


@pytest.mark.parametrize(
    "variant",
    [
        lambda text: b"\xef\xbb\xbf" + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.rstrip().encode(),
        lambda text: ("\n" + text.replace("\n\n", "\n \t\n\n")).encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: bz2.compress(text.encode()),
        lambda text: lzma.compress(text.encode()),
    ],
)
def test_other_forms_of_a_file_read_as_the_clean_one(write, variant):
    assert b"".join(batch.text for batch in read_annotated(write("file", variant(RICH * 3)))) == RICH.encode() * 3


@pytest.mark.parametrize("size", [1, 7, 50])
def test_chunks_end_at_sentences_and_know_their_lines(write, size):
    chunks = list(read_chunks(write("file", (RICH * 4).replace("\n", "\r\n")), after_last_blank_line, size))
    counts = [chunk.text.count(b"\n\n") for chunk in chunks]
    assert [chunk.text.decode() for chunk in chunks] == [RICH * count for count in counts] and sum(counts) == 4
    assert [chunk.first_line for chunk in chunks] == [1 + 9 * sum(counts[:place]) for place in range(len(chunks))]
    assert len(chunks) > 1


def test_scanning_and_rewriting_equal_plain_python():
    rng, text = random.Random(0), RICH + random_treebank(0) + RICH
    batch, strings = batch_of(text), ["x", "delší", "_"]
    rows = [line.split("\t") for line in text.split("\n")]
    words = [row for row in rows if row[0].isdigit()]
    assert [batch.column(column) for column in Column] == [list(column) for column in zip(*words, strict=True)]
    fillings = {}
    for column in (Column.LEMMA, Column.UPOS, Column.MISC):
        fillings[column] = Filling(Strings.pack(strings), np.array([rng.randrange(-1, 3) for _ in words], np.int32))
        for row, index in zip(words, fillings[column].ids, strict=True):
            row[column] = strings[index] if index >= 0 else row[column]
    assert refilled(batch, fillings).text.decode() == "\n".join(map("\t".join, rows))


def test_what_is_not_predicted_passes_through(guided, write, tmp_path):
    guided.parse_files(write("in", RICH + "# the end\n"), tmp_path / "out")
    lines = zip((RICH + "# the end\n").split("\n"), (tmp_path / "out").read_text("utf-8").split("\n"), strict=True)
    for before, after in ((one.split("\t"), other.split("\t")) for one, other in lines):
        kept = (0, 1, 4, 5, 8, 9) if before[0].isdigit() else range(len(before))  # the sample has no XPOS or FEATS
        assert [after[column] for column in kept] == [before[column] for column in kept]


def test_confidence_joins_misc_and_replaces_its_old_value(guided, write, tmp_path):
    guided.parse_files(write("in", RICH), tmp_path / "out", confidence=True)
    misc = next(read_annotated(tmp_path / "out")).column(Column.MISC)
    expected = [f"{start}LabelProb=|TagProb=|HeadProb=" for start in ("", "", "SpaceAfter=No|", "", "A=b|")]
    assert [re.sub(r"[01]\.\d\d", "", value) for value in misc] == expected


def test_decomposed_accents_are_parsed_as_composed_ones_and_kept(guided):
    words = ["Mladý", "lékař", "čte", "dlouhý", "dopis", "."]
    decomposed = [unicodedata.normalize("NFD", word) for word in words]
    one, other = (guided.parse(sentence, confidence=True) for sentence in (words, decomposed))
    assert (other.words, other.lemmas, other.head_probabilities) == (decomposed, one.lemmas, one.head_probabilities)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\tadvmod\t", "\t", "13: expected 10 tab-separated columns, found 9"),
        ("\tRB\t", "\t\t", "13: the XPOS column is empty"),
        ("2\tn't", "x\tn't", "13: the ID 'x'"),
        ("2\tn't", "7\tn't", "13: expected word 2, found word 7"),
        ("\t3\tadvmod", "\t9\tadvmod", "13: the head '9' is out of range"),
        ("\t3\tadvmod", "\t-1\tadvmod", "13: the head '-1' is out of range"),
        ("\t3\tadvmod", "\t_\tadvmod", "13: the word has no head"),
        ("\t3\tadvmod", "\t2\tadvmod", "13: the heads form a cycle"),
        ("\tnot\t", "\tn\udcf6t\t", "13: byte 0xf6 is not UTF-8"),
        ("\tnot\t", "\tn\0t\t", "13: a NUL byte"),
    ],
)
def test_a_fault_names_file_line_and_cause(write, old, new, message):
    with pytest.raises(LexparseError, match=f"bad.conllu:{message}"):
        read_trees(write("bad.conllu", (RICH + RICH.replace(old, new)).encode(errors="surrogateescape")))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(RICH.encode() * 50)[:-30], "cannot read on"),
        ("(S (N-HD a))\n\n(S (N-HD a)\n(V b)\n", "bad:3: the tree that begins here is never closed"),
        ("", "no sentences"),
    ],
    ids=["cut", "unclosed", "empty"],
)
def test_damaged_files(write, content, message):
    with pytest.raises(LexparseError, match=message):
        read_trees(write("bad", content))
