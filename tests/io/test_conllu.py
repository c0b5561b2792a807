"""What CoNLL-U asks for, and CoNLL-U Plus."""

import json
import re

import pytest
from udtools import Validator

import lexparse
from lexparse.tasks.conversion import convert

TEXT = "She reads a letter. The dog can't sleep.\n\nWe met (twice) at 5."
PLUS = """# global.columns = ID FORM UPOS HEAD DEPREL MISC NE PARSEME:MWE
# sent_id = a
1-2\tDogs're\t_\t_\t_\t_\t_\t_
1\tDogs\tX\t0\tx\tNE=mine\ta b|c\\p\t*
2\t're\tX\t0\tx\t_\t_\t1:VID

"""


def faults(path):
    state = Validator(lang="ud", level=2, output=None).validate_files([str(path)])
    return {error.testid for error in state.error_tracker if error.is_error()}


@pytest.mark.parametrize("nbest", [None, 3])
@pytest.mark.parametrize(
    ("input_format", "content"),
    [
        ("text", TEXT.replace("\n", "\r\n")),
        ("lines", TEXT),
        ("tokens", TEXT + "\n\xa0a 10\xa0000 \u3000 b\f\fc\u2028\n\xa0\n"),
        ("brackets", "(S (N Dogs) (V sleep)) (S (N Cats) (V eat))\n(S (N We)\n (V read))"),
        ("jsonl", (json.dumps({"id": "a b/c", "text": TEXT, "sent_id": "x\ny"}) + "\n") * 2),
        ("vertical", '<doc id="a">\n<p>\n<s id="1">\nDogs\tN\n<g/>\n.\t.\n<g/>\n</s>\n</p>\n</doc>\n' * 2),
        ("vertical", f"<doc><p>{TEXT}</p></doc>" * 2),
    ],
    ids=range(7),
)
def test_the_validator_accepts_the_output_of_two_files(guided, write, tmp_path, input_format, content, nbest):
    guided.parse_files([write("in", content)] * 2, tmp_path / "out", input_format=input_format, nbest=nbest)
    assert faults(tmp_path / "out") == set()
    assert (tmp_path / "out").read_text().count("# newdoc") == 4 * (input_format in ("jsonl", "vertical"))


def test_a_token_may_hold_a_no_break_space(mst, write, tmp_path):
    mst.parse_files(write("in", "\xa0a 10\xa0000 \u3000 b"), tmp_path / "out", input_format="tokens")
    assert next(lexparse.read(tmp_path / "out")).words == ["a", "10\xa0000", "b"]


def test_converted_brackets_have_ids_and_texts(write, tmp_path):
    convert(write("in", "(S (N a) (V b)) (S (N c))\n\nw7\t(S (N d))\n"), tmp_path / "out", output_format="conllu")
    assert re.findall("= (.*)", (tmp_path / "out").read_text()) == ["1-1", "a b", "1-1-2", "c", "w7", "d"]


def test_accents_stay_as_typed_unless_they_are_normalized(guided, write, tmp_path):
    path = write("in", "A cafe\u0301 opens.")
    guided.parse_files(path, tmp_path / "typed")
    guided.parse_files(path, tmp_path / "composed", normalize=True)
    [typed], [composed] = lexparse.read(tmp_path / "typed"), lexparse.read(tmp_path / "composed")
    assert (typed.words[1], composed.words[1], composed.spans) == ("cafe\u0301", "café", typed.spans)
    assert faults(tmp_path / "typed") == {"unicode-normalization"} and faults(tmp_path / "composed") == set()


@pytest.mark.parametrize("input_format", ["text", "lines"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_offsets_count_every_line_end(mst, write, tmp_path, monkeypatch, input_format, ending):
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", 101)
    text = "Dogs sleep\nand eat.\n\nCats réad.\n".replace("\n", ending) * 40
    mst.parse_files(write("in", text), tmp_path / "out", input_format=input_format)
    sentences = list(lexparse.read(tmp_path / "out"))
    assert [text[start:end] for one in sentences for start, end in one.spans] == re.findall(r"\w+|\.", text)
    if input_format == "text":
        assert [one.to_conllu() for one in sentences] == [one.to_conllu() for one in mst(text)]


def test_a_byte_order_mark_in_a_string_is_no_word(mst):
    [sentence] = mst("\ufeffDogs sleep.")
    assert (sentence.words[0], sentence.spans[0]) == ("Dogs", (1, 5))


def test_plus_keeps_its_columns(guided, write, tmp_path):
    convert(write("in", PLUS * 2), tmp_path / "same", output_format="conllu")
    assert (tmp_path / "same").read_text() == PLUS + PLUS.partition("\n")[2]
    guided.parse_files(tmp_path / "in", tmp_path / "out", nbest=2)
    lines = [line.split("\t") for line in (tmp_path / "out").read_text().splitlines()]
    assert lines[0] == PLUS.splitlines()[:1]
    assert {(*line[:2], *line[5:]) for line in lines if line[0] == "1"} == {("1", "Dogs", "NE=mine", "a b|c\\p", "*")}
    assert next(lexparse.read(tmp_path / "out")).heads == guided.parse(["Dogs", "'re"]).heads


def test_plus_gains_the_columns_of_a_tree(guided, write, tmp_path):
    guided.parse_files(write("in", "# global.columns = FORM NE\n#\tO\nDogs\tB\n"), tmp_path / "out", confidence=True)
    assert (
        (tmp_path / "out")
        .read_text()
        .startswith("# global.columns = FORM NE ID LEMMA UPOS XPOS FEATS HEAD DEPREL MISC\n#\tO\t1")
    )
    [sentence] = lexparse.read(tmp_path / "out")
    assert sentence.words == ["#", "Dogs"] and sentence.head_probabilities


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t*", "", "4: expected the 8 columns"),
        (" FORM", " WORD", "1: global.columns must name FORM"),
        ("VID\n\n", "VID\n\n# global.columns = ID FORM\n", "7: the columns change"),
    ],
)
def test_faults_of_plus(write, old, new, message):
    with pytest.raises(lexparse.LexparseError, match=f"in:{message}"):
        list(lexparse.read(write("in", PLUS.replace(old, new))))
