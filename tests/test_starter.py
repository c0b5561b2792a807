"""The model that comes with the package."""

import pytest

import lexparse
from lexparse.io.model_store import STARTER


def test_it_parses_plain_english():
    first, second = lexparse.load()("The old farmer reads a letter. Dr. Okafor didn't want it.")
    assert first.upos == ["DET", "ADJ", "NOUN", "VERB", "DET", "NOUN", "PUNCT"] and first.heads == [3, 3, 4, 0, 6, 4, 4]
    assert second.lemmas[1:] == ["Okafor", "do", "not", "want", "it", "."] and second.labels[-2] == "obj"
    assert STARTER.stat().st_size <= 8e6


def test_it_is_the_default_and_has_a_name(run, write):
    default = run("parse", write("a", "One dog sleeps."))
    assert default.stdout == run("parse", "-m", "starter", "a").stdout == run("parse", "-m", STARTER, "a").stdout
    assert default.stderr == ""


@pytest.mark.parametrize("name", ["en-ewt/dev.conllu", "en-gum/dev.conllu.gz"])
def test_its_accuracy(data, tmp_path, name):
    lexparse.load().parse_files(data / name, tmp_path / "parsed")
    assert lexparse.evaluate(data / name, tmp_path / "parsed")["uas"] > 84
