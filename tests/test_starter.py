"""The model that comes with the package."""

import pytest

import lexparse
from lexparse.cli.options import _STARTER_NOTICE
from lexparse.io.model_store import STARTER


def test_it_parses_plain_english():
    first, second = lexparse.load()("The old farmer reads a letter. Dr. Okafor didn't want it.")
    assert first.upos == ["DET", "ADJ", "NOUN", "VERB", "DET", "NOUN", "PUNCT"] and first.heads == [3, 3, 4, 0, 6, 4, 4]
    assert second.lemmas[1:] == ["Okafor", "do", "not", "want", "it", "."] and second.labels[-2] == "obj"
    assert STARTER.stat().st_size <= 8e6


def test_parse_says_once_that_it_is_the_starter(run, write):
    result = run("parse", write("a", "One dog sleeps."), write("b", "Two bark."))
    assert result.stderr == _STARTER_NOTICE + "\n" and "starter" not in result.stdout
    assert run("parse", "-m", STARTER, "a").stderr == ""


@pytest.mark.parametrize("name", ["en-ewt/dev.conllu", "en-gum/dev.conllu.gz"])
def test_it_is_as_good_as_its_notice_says(data, tmp_path, name):
    lexparse.load().parse_files(data / name, tmp_path / "parsed")
    stated = int(_STARTER_NOTICE.partition("%")[0].split()[-1])
    assert abs(lexparse.evaluate(data / name, tmp_path / "parsed")["uas"] - stated) < 2
