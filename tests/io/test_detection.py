"""A file is taken for what it is, and prose never loses a word."""

import nltk
import pytest
from treebanks import conll

import lexparse
from lexparse.io.formats.sources import batch_jobs
from lexparse.models.tokenizer.tokenizer import Tokenizer
from lexparse.trees.batch import Column

WORDS = conll([("Owls", "NNS", 2), ("hunt", "VBP", 0)])
PROSE = [
    "(UPI Archive)",
    "(LAUGHTER AND CHEERS)\n\nGood evening.",
    "(Map (c) the survey office)\n\nThe road closed.",
    "(Credit (Wire Service))",
    "((sighs)) I know.",
    "Costs fell.\n\n1999\t3\t8\t2\n",
    "1\t22\t31\t4\t5\t6\t7\t8\t9\t10\n",
    "1.\tOpen the box.\n2.\tTake it out.\n",
    "Name\tAge\nIda\t31\nOle\t40\n",
    "\tIt was late.\tNobody came.\n",
    "Well, text, as you know, is hard\nand so, alas, is life, too\n",
    "We met twice. These are the notes.\n\nwho,comment\nIda,fine\nOle,late\n",
    '{"a": 1} is how JSON looks.\n',
    "[laughs] It is true.",
    "<ida> hello there\n<ole> hi\n",
    "# A heading\n\n% of voters rose.\n",
]


def jobs_of(path):
    return list(batch_jobs(path, tokenize=Tokenizer(layout="none").read))


def words_of(path):
    return [word for job in jobs_of(path) for word in job().column(Column.FORM)]


@pytest.mark.parametrize("text", PROSE)
def test_prose_keeps_every_character(write, text):
    assert "".join(words_of(write("input", text))) == "".join(text.split())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (WORDS, "conllu"),
        ("\ufeff" + WORDS + "\ufeff" + WORDS, "conllu"),
        ("(S (NNS Owls) (VBP hunt))", "brackets"),
        ("(top (np (n Owls)) (v hunt))\n(top (np (n Owls)) (v hunt))", "brackets"),
        ("%% first\n# second\n(S (NNS Owls)\n(VBP hunt))", "brackets"),
        ("w1\t(S (NNS Owls) (VBP hunt))\n", "brackets"),
        ("q1\tOwls hunt\nq2\tOwls hunt\n", "numbered"),
        ('{"body": "Owls hunt"}', "jsonl"),
        ("key;text\nx;Owls hunt\n", "csv"),
        ("Export\n\nid\tcontent\n7\tOwls hunt\n", "csv"),
        ('<?xml version="1.0"?>\n<story n="1">\n<s>\nOwls\nhunt\n</s>\n</story>\n', "vertical"),
        ("Owls\tNNS\nhunt\tVBP\n\nOwls\tNNS\nhunt\tVBP\n", "vertical"),
        ("<!DOCTYPE html>\n<html><p>Owls hunt</p></html>", "html"),
        ('[{"text": "Owls hunt"}]', "json"),
        ('{\n  "text": "Owls hunt"\n}', "json"),
        ("1\n00:00:01,000 --> 00:00:02,000\nOwls hunt\n", "subtitles"),
        ("<doc>Owls hunt</doc>", "vertical"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*read as the header")
def test_a_format_is_found(write, text, name):
    path = write("input", text)
    assert {job.format for job in jobs_of(path)} == {name}
    assert words_of(path) == ["Owls", "hunt"] * (text.count("hunt") // (1 + (name == "conllu")))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Owls\tNNS\t2\tSUB\nhunt\tVBP\t0\tROOT\n", "Malt-TAB"),
        ("1\tOwls\towl\towl\tNNS\tNNS\t_\t_\t0\t0\tROOT\tROOT\t_\t_\n", "CoNLL-2009"),
        ("-DOCSTART- -X- O O\n\nOwls NNS B-NP O\n", "CoNLL-2003"),
        ('<?xml version="1.0"?>\n<TEI><teiHeader/></TEI>', "XML"),
        ("{\\rtf1\\ansi Owls hunt.}", "RTF"),
        (b"SQLite format 3\0" + bytes(80), "an SQLite database"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_its_name(write, text, name):
    with pytest.raises(lexparse.LexparseError, match=f"input:1: .*this is {name}"):
        jobs_of(write("input", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WORDS.replace("\t", ";"), "expected 10"),
        (WORDS.replace("\t", " "), "expected 10"),
        ("1\tOwls\tNNS\t2\tSUB\n2\thunt\tVBP\t0\tROOT\n", "expected 10"),
        ("(S (NP (NNS Owls)) (VP (VBP hunt)\n", "never closed"),
    ],
)
def test_a_broken_treebank_is_not_prose(write, text, cause):
    with pytest.raises(lexparse.LexparseError, match=cause):
        words_of(write("input", text))


@pytest.mark.parametrize(
    ("tree", "words"),
    [
        ("(S (-LRB- () (NN a) (-RRB- )))", ["(", "a", ")"]),
        ("(S (LS 1)\n  (-RRB- ))\n  (NN a))", ["1", ")", "a"]),
        ("(S (NN a)\n  (SYM ;-\\))\n  (SYM \\(x))", ["a", ";-)", "(x"]),
        ("(S (NN a) (SYM \\))", ["a", "\\"]),
        ("(S (CD 1\\/2) (SYM D:\\ ))", ["1\\/2", "D:\\"]),
    ],
)
def test_brackets_as_words(write, monkeypatch, tree, words):
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", 999)
    assert [sentence.words for sentence in lexparse.read(write("trees", f"{tree}\n" * 2000))] == [words] * 2000


def test_a_failed_parse_is_named(write):
    with pytest.warns(UserWarning, match="trees:2: .*is an empty parse"):
        assert words_of(write("trees", "(S (N a))\n(())\n(S (N b))\n")) == ["a", "b"]


@pytest.mark.parametrize("system", ["guided", "mst"])
def test_nltk_reads_every_tree_back(request, write, system):
    words = ["Open", "E:\\", "\\", "a\\(b", ")", "10\xa0000", "\\\\"]
    tree = request.getfixturevalue(system).parse(words).to_brackets()
    assert nltk.Tree.fromstring(tree).leaves() == [*words[:3], "a\\-LRB-b", "-RRB-", "10_000", "\\\\"]
    assert next(lexparse.read(write("tree", tree))).words == [*words[:5], "10_000", "\\\\"]


@pytest.mark.parametrize(
    ("rules", "name"), [("S -> 'a' | \"\"", "empty terminal"), ("S -> 'a'\nVP/?g -> V NP/?g", "slash category")]
)
def test_a_notation_that_grammars_lack_is_named(write, rules, name):
    with pytest.raises(lexparse.LexparseError, match=f"{name}.* is not supported"):
        lexparse.load_grammar(write("grammar", rules))
