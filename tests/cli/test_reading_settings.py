"""`--layout` and `--abbreviations`, wherever a model reads raw text."""

import pickle

import pytest

import lexparse

HEADED = "# Results\nThe team won the game.\n"
SHORTENED = "We met the new boss. Workers were glad."


@pytest.mark.parametrize(
    "command", [["parse"], ["show"], ["governors"], ["select", "-n", "5"], ["find", "pattern { X [] }"]]
)
def test_each_command_passes_them_on(run, write, command):
    text = write("a.txt", HEADED + "\n" + SHORTENED)
    settings = [], ["--layout", "none"], ["--abbreviations", write("short.txt", "boss.\n")]
    assert len({run(*command, text, *one).stdout for one in settings}) == 3


def test_they_go_with_a_parser_into_a_pickle_and_a_file(tmp_path):
    parser, usual = lexparse.load(layout="none", abbreviations=["boss"]), lexparse.load()
    parser.save(tmp_path / "model")
    for one in (parser, pickle.loads(pickle.dumps(parser)), lexparse.load(tmp_path / "model")):
        assert "boss." in one(SHORTENED)[0].words and one(HEADED)[0].words[0] == "#"
    assert "boss" in usual(SHORTENED)[0].words and usual(HEADED)[0].words == ["Results"]


def test_an_unknown_layout_is_refused_at_once():
    with pytest.raises(lexparse.LexparseError, match="unknown layout"):
        lexparse.load(layout="columns")
