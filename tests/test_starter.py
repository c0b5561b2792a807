"""The model that comes with the package, and its recipe."""

import csv
import re

import numpy as np
import pytest

import lexparse
from lexparse.io.model_store import STARTER
from lexparse.modelfile import Section, read_model
from starter import build

# An e-mail address, a URL, a host's name, or a handle.
PRIVATE = re.compile(r"\w@\w|://\w|www\.\w|\w\w\.(com|org|net|edu|gov)\b|(?<!\w)(@|/?u/)\w\w\w", re.IGNORECASE)
PASSAGE = re.compile(r"[A-Za-z]{2,}( [A-Za-z]{2,}){2}")


def texts(section):
    """Every string of a model's values, and every run of printable bytes in its arrays of bytes."""

    def strings(value):
        if isinstance(value, dict | list):
            for inner in [*value, *value.values()] if isinstance(value, dict) else value:
                yield from strings(inner)
        elif isinstance(value, str):
            yield value

    yield from strings({name: value for name, value in section.values.items() if name != "about"})
    for array in section.arrays.values():
        if array.dtype == np.uint8:
            yield from (run.decode() for run in re.findall(rb"[ -~]{6,}", array.tobytes()))
    for part in section.parts.values():
        yield from texts(part)


def leaks(section):
    return [text for text in texts(section) if PRIVATE.search(text) or PASSAGE.search(text)]


def test_it_parses_plain_english():
    first, second = lexparse.load()("The old farmer reads a letter. Dr. Okafor didn't want it.")
    assert first.upos == ["DET", "ADJ", "NOUN", "VERB", "DET", "NOUN", "PUNCT"] and first.heads == [3, 3, 4, 0, 6, 4, 4]
    assert second.lemmas[1:] == ["Okafor", "do", "not", "want", "it", "."] and second.labels[-2] == "obj"
    assert STARTER.stat().st_size <= 16e6


def test_its_lemmas_are_words():
    [sentence] = lexparse.load()("Ben sought help in completing the forms.")
    assert sentence.lemmas == ["Ben", "seek", "help", "in", "complete", "the", "form", "."]


@pytest.mark.parametrize("recase", [str.title, str.upper, str.lower])
def test_case_does_not_change_a_plain_tree(recase):
    words = ["The", "council", "approved", "a", "new", "plan", "for", "the", "harbor"]
    assert lexparse.load().parse([recase(word) for word in words]).heads == [2, 3, 0, 6, 6, 3, 9, 9, 6]


def test_all_that_comes_from_the_forest_works():
    parser, words = lexparse.load(), ["She", "saw", "the", "man", "with", "a", "telescope", "."]
    best, second = parser.nbest(words, 2)
    assert {best.heads[6], second.heads[6]} == {2, 4} and "(" in best.to_brackets()
    assert 0.3 < parser.parse(words, confidence=True)[6].head_probability < 0.99
    assert len(parser.governors(words, cutoff=0.01)[6]) > 1


def test_it_is_the_default_and_has_a_name(run, write):
    default = run("parse", write("a", "One dog sleeps."))
    assert default.stdout == run("parse", "-m", "starter", "a").stdout == run("parse", "-m", STARTER, "a").stdout
    assert default.stderr == ""


def test_it_holds_no_passage_address_or_handle():
    assert read_model(STARTER, leaks) == []


@pytest.mark.parametrize("text", ["jo@mail.test", "https://a.test/b", "www.a.test", "@someone", "the cat sat down"])
def test_a_leak_would_be_found(text):
    for part in (Section({"words": ["a", text]}), Section(arrays={"text": np.frombuffer(text.encode(), np.uint8)})):
        assert leaks(Section(parts={"inner": part})) == [text]


def test_info_credits_each_source(run):
    shown = run("info").stdout
    with build.SOURCES.open(encoding="utf-8") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            assert f"{row['source']}: {row['credit']} ({row['licence']})" in shown
            assert not re.search(r"-(SA|NC)\b", row["licence"])


def test_the_recipe_refuses_a_source_without_credit(tmp_path):
    with pytest.raises(SystemExit, match="a credit and a licence for .*diary.txt"):
        build.credits([tmp_path / "travel.txt", tmp_path / "diary.txt"], build.SOURCES)


@pytest.mark.parametrize(("name", "least"), [("en-ewt/dev.conllu", 88.4), ("en-gum/dev.conllu.gz", 87.2)])
def test_its_accuracy(data, tmp_path, name, least):
    lexparse.load().parse_files(data / name, tmp_path / "parsed")
    assert lexparse.evaluate(data / name, tmp_path / "parsed")["las"] >= least
