"""`only`: stopping after the tokens or the tags."""

import json
import pickle

import pytest

import lexparse
from lexparse.sample import SAMPLE_FILES

TEXT = "She reads a book. They don't like the old house.\n"


@pytest.fixture(scope="module")
def starter():
    return lexparse.load()


def rows(conllu):
    return [line.split("\t") for line in conllu.splitlines() if line[:1].isdigit()]


@pytest.mark.parametrize(("only", "blank"), [("tokens", range(2, 8)), ("tags", range(6, 8))])
def test_the_output_is_that_of_a_parse_without_the_later_columns(run, only, blank):
    whole = rows(run("parse", stdin=TEXT).stdout)
    expected = [["_" if place in blank else cell for place, cell in enumerate(row)] for row in whole]
    assert rows(run("parse", "--only", only, stdin=TEXT).stdout) == expected != whole


@pytest.mark.parametrize("system", ["collins", "mst"])
def test_other_systems_tag_as_they_do_when_they_parse(request, system):
    parser = request.getfixturevalue(system)
    sentences = [sentence.words for sentence in lexparse.read(SAMPLE_FILES[0])]
    tagged, parsed = ([tag for one in parser.pipe(sentences, only=only) for tag in one.upos] for only in ("tags", None))
    assert sum(map(str.__eq__, tagged, parsed)) >= 0.9 * len(parsed) > 100


def test_given_tags_are_kept(starter):
    assert starter.parse(["She", "reads"], tags=["PRP", "NNS"], only="tags").xpos == ["PRP", "NNS"]


def test_the_trees_of_the_input_stay(starter, tmp_path):
    starter.parse_files(SAMPLE_FILES[0], tmp_path / "out.conllu", only="tags")
    trees = [[(one.heads, one.labels) for one in lexparse.read(p)] for p in (SAMPLE_FILES[0], tmp_path / "out.conllu")]
    assert trees[0] == trees[1]


def test_a_sentence_without_a_tree(starter):
    first = starter(TEXT, only="tags")[0]
    for sentence in (first, pickle.loads(pickle.dumps(first)), next(starter.documents([TEXT], only="tags"))[0]):
        assert [(token.lemma, token.start) for token in sentence[:2]] == [("she", 0), ("read", 4)]
        assert repr(sentence) == "<Sentence She reads a book .>" and repr(sentence[1]) == "<Token 'reads' VERB>"
        for ask in (lambda one: one.heads, lambda one: one[0].head, lambda one: one.to_brackets()):
            with pytest.raises(lexparse.LexparseError, match="has no tree"):
                ask(sentence)


def test_json_has_no_heads(starter, write, tmp_path):
    starter.parse_files(write("in.txt", TEXT), tmp_path / "out.jsonl", only="tokens")
    word = json.loads((tmp_path / "out.jsonl").read_text().splitlines()[0])["sentences"][0]["words"][0]
    assert (word["word"], word["upos"], word["head"]) == ("She", None, None)


@pytest.mark.parametrize("other", [{"confidence": True}, {"nbest": 2}, {"output_format": "brackets"}])
def test_what_needs_a_tree_is_refused(starter, write, tmp_path, other):
    with pytest.raises(lexparse.LexparseError, match="only tags makes no"):
        starter.parse_files(write("in.txt", TEXT), tmp_path / "out", only="tags", **other)
