"""Expected counts over a corpus, and the markup by chunk heads."""

import json
import tracemalloc
from collections import Counter

import nltk
import pytest
from test_grammars import LEXICON, PETER, SENTENCE

import lexparse
from lexparse.cfg.chunk_heads import ChunkHeadFinder
from lexparse.io.formats.conll import batch_of_words
from lexparse.io.formats.markup import Marked, expected_counts, markup_texts
from lexparse.parser import pipeline_of
from lexparse.pipeline.options import ParseOptions
from lexparse.trees.chunks import ChunkHead

SENTENCES = [text.split() for text in ("She reads a letter in the garden .", "She reads a book .", "the old garden")]
AMBIGUOUS = """
S -> NP VP' [1.0]
NP -> N' [0.5] | N N' [0.3] | NP' PP [0.2]
VP -> V' [0.4] | V' NP [0.4] | VP' PP [0.2]
PP -> P' NP [1.0]
N -> 'fish' [0.5] | 'swim' [0.2] | 'people' [0.3]
V -> 'fish' [0.3] | 'swim' [0.7]
P -> 'near' [1.0]
"""


@pytest.mark.parametrize("options", [[], ["--relations", "labels", "--cutoff", "0"], ["--chunks", "NOUNP,VERBP"]])
def test_the_sums_are_those_of_the_rows(run, collins, tmp_path, options):
    collins.save(tmp_path / "model")
    text = "".join(" ".join(words) + "\n" for words in SENTENCES * 2)
    rows, sums = (
        run(
            "governors", "-m", "model", "--from", "tokens", "--to", "tsv", *options, *more, stdin=text
        ).stdout.splitlines()
        for more in ([], ["--sum"])
    )
    *names, last = sums[0].split("\t")
    expected = Counter()
    for row in (dict(zip(rows[0].split("\t"), row.split("\t"), strict=True)) for row in rows[1:]):
        if row["expectation"] != "_":
            expected[tuple(row[name] for name in names)] += float(row["expectation"])
    found = {tuple(cells[:-1]): float(cells[-1]) for cells in (row.split("\t") for row in sums[1:])}
    assert last == "expected_count" and found == pytest.approx(expected, abs=1e-3) and max(found.values()) > 3
    assert list(found.values()) == sorted(found.values(), reverse=True)


def test_the_memory_of_sums_does_not_grow_with_the_corpus(collins):
    governors = collins.governors(SENTENCES[0])

    def peak(count):
        tracemalloc.start()
        counts = expected_counts(((SENTENCES[0], [list(word) for word in governors]) for _ in range(count)), False)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert sum(counts.values()) == pytest.approx(count * sum(one.expectation for word in governors for one in word))
        return size

    assert peak(2000) < peak(10) + 10_000


def test_the_formats_of_chunk_heads_and_of_sums():
    marked = [Marked(["a", "dog"], [[], [ChunkHead("NP", 0.75), ChunkHead("VP", 0.25)]])] * 2

    def lines(output_format, is_summed):
        return "".join(markup_texts(marked, output_format, True, is_summed)).splitlines()

    assert lines("table", False)[:2] == ["  1  a    -", "  2  dog  0.75 NP  0.25 VP"]
    assert json.loads(lines("jsonl", False)[1])["words"][1]["chunks"][0] == {"category": "NP", "expectation": 0.75}
    assert lines("table", True)[0].split() == ["dog", "⟨NP⟩", "1.50"]
    assert json.loads(lines("jsonl", True)[1]) == {"word": "dog", "chunk_category": "VP", "expected_count": 0.5}
    pooled = [(["_"], [[lexparse.Governor(None, None, "obj", "_", 2, 0.5)]])]
    row = json.loads("".join(markup_texts(pooled, "jsonl", False, True)))
    assert list(row.values()) == ["_", None, None, "obj", "_", 0.5]


def test_a_grammars_chunk_heads_equal_enumeration(write):
    grammar, words = lexparse.load_grammar(write("grammar", AMBIGUOUS)), ["people", "fish", "swim", "near", "fish"]
    expected = Counter()
    for brackets, _, share in grammar.trees(words):
        tree = nltk.Tree.fromstring(brackets)
        for index in range(len(words)):
            *above, place, _ = tree.leaf_treeposition(index)
            phrase = tree[above]
            if (phrase.label(), place) in (("NP", len(phrase) - 1), ("VP", 0)):
                expected[index, phrase.label()] += share
    found = ChunkHeadFinder(grammar, "NP,VP", 0)(words)
    assert {(index, name): value for index, word in enumerate(found) for name, value in word} == pytest.approx(expected)
    assert 0.1 < expected[1, "NP"] < 0.9


def test_chunk_heads_of_a_grammar_on_the_command_line(run, write):
    files = "--grammar", write("grammar", PETER), "--lexicon", write("lexicon", LEXICON)
    result = run("governors", *files, "--chunks", "PP,XP", "--sum", "--to", "tsv", stdin=" ".join(SENTENCE))
    assert result.stdout.splitlines()[1:] == ["on\tPP\t1.0000"] and "no category XP" in result.stderr


def test_a_models_chunk_heads_agree_with_its_governors(collins):
    """In the sample's flat trees, a noun heads a NOUNP just where that is the largest phrase that it heads."""
    sentences = [words[::-1] for words in SENTENCES]
    batch = batch_of_words(sentences, "test", range(3))
    chunks = pipeline_of(collins).chunk_head_finder(0, "NOUNP")(batch, ParseOptions())
    governors = [word for words in sentences for word in collins.governors(words, cutoff=0)]
    expected = [sum(one.expectation for one in word if one.category.startswith("NOUNP")) for word in governors]
    assert [sum(one.expectation for one in word) for word in chunks] == pytest.approx(expected, abs=1e-6)
    assert any(0.01 < value < 0.99 for value in expected)


def test_a_tag_as_a_chunk_is_the_upos_that_parse_gives(run):
    shown = run("governors", "--chunks", "VERB,AUX", stdin="She has eaten and he sleeps.").stdout
    chunks = {line.split()[1]: line.split()[-1] for line in shown.splitlines() if line}
    assert (chunks["has"], chunks["eaten"], chunks["sleeps"]) == ("AUX", "VERB", "VERB")
