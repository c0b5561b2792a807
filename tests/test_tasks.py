"""Each task's public function gives what its command prints."""

import json

import pytest

import lexparse
from fuzz.targets import FIXTURES

INPUTS = FIXTURES / "released" / "inputs"
GOLD, OTHER = INPUTS / "gold.conllu", INPUTS / "other.conllu"


def test_convert(run, tmp_path):
    lexparse.convert(GOLD, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_bytes().decode() == run("convert", GOLD, "--to", "csv").stdout
    with pytest.raises(lexparse.LexparseError, match="format"):
        lexparse.convert(GOLD, tmp_path / "out")


def test_vote(run, tmp_path):
    lexparse.vote([GOLD, OTHER], tmp_path / "out", weights=[1, 2])
    voted = (tmp_path / "out").read_text("utf-8")
    assert voted == run("vote", GOLD, OTHER, "--weights", "1,2").stdout != run("vote", GOLD, OTHER).stdout


def test_compare(run):
    assert lexparse.compare([GOLD, OTHER]) == json.loads(run("compare", GOLD, OTHER, "--json").stdout)
    assert lexparse.compare(INPUTS / "gold.ptb", heads=["collins", "structural"])["words"] > 0
    with pytest.raises(lexparse.LexparseError, match="two files"):
        lexparse.compare(GOLD)


def test_statistics(run):
    printed = json.loads(run("stats", GOLD, "-m", "starter", "--json").stdout)
    assert lexparse.statistics(GOLD, model="starter") == lexparse.statistics(GOLD, model=lexparse.load()) == printed


def test_sum_governors(run):
    def printed(*arguments):
        return [json.loads(line) for line in run("governors", *arguments, "--sum", "--to", "jsonl").stdout.splitlines()]

    assert lexparse.sum_governors(GOLD) == printed(GOLD) != []
    text, rules, words = (INPUTS / f"peter.{ending}" for ending in ("txt", "cfg", "tsv"))
    summed = lexparse.sum_governors(text, model=lexparse.load_grammar(rules, lexicon=words))
    assert summed == printed(text, "--grammar", rules, "--lexicon", words) != []
