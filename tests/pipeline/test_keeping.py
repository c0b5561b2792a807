import itertools
import random

import numpy as np
import pytest
from treebanks import batch_of, random_heads

import lexparse
from lexparse.arcs._keeping import FREE, KeepingScorer
from lexparse.arcs._scorer import GivenScores
from lexparse.arcs.candidates import Candidates
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES
from lexparse.search._search import MAX_LENGTH, Search
from lexparse.search.settings import SearchSettings
from lexparse.trees.projectivity import crossing_words, word_in_cycle

TELESCOPE = ["I", "saw", "the", "man", "with", "a", "telescope", "."]


def conllu(*rows):
    """One sentence. A row is form, lemma, UPOS, XPOS, FEATS, head and label, of which the last may be left out."""
    cells = ([*row.split(), *"_" * 9][:9] for row in rows)
    return "".join("\t".join([str(number), *row]) + "\n" for number, row in enumerate(cells, 1)) + "\n"


def rows_of(text):
    return [line.split("\t") for line in text.splitlines() if line[:1].isdigit()]


@pytest.fixture
def kept(write, tmp_path):
    def parse(parser, text, **options):
        parser.parse_files(write("in.conllu", text), tmp_path / "out.conllu", keep=True, **options)
        return (tmp_path / "out.conllu").read_text("utf-8")

    return parse


def is_tree(heads, single_root):
    return word_in_cycle(heads) is None and (heads.count(0) == 1 or not single_root)


def searched(collins, scores, given, single_root):
    """The heads that the arc scores alone give."""
    length = len(given)
    scorer = KeepingScorer(GivenScores(scores), np.array(given, np.int32), np.full(length, -1, np.int32), single_root)
    tags = np.ones((length, 1), np.int32)
    empty = Candidates(
        tags[:, 0] * 0, np.zeros(length, np.uint8), tags, tags.astype(np.uint64), tags.astype(np.float32)
    )
    settings = SearchSettings(5, 50, 5, grammar_weight=0, single_root=single_root, needs_supertags=False)
    search = Search(pipeline_of(collins).system.grammar.rules, settings)
    return search.run(scorer, np.array([0, length], np.int32), empty, np.zeros(1, np.int32)).heads.tolist()


@pytest.mark.parametrize("single_root", [False, True])
def test_the_search_finds_the_best_projective_tree_that_has_the_given_arcs(collins, single_root):
    rng, length = np.random.default_rng(0), 5
    every = map(list, itertools.product(range(length + 1), repeat=length))
    trees = np.array([heads for heads in every if is_tree(heads, single_root) and not crossing_words(heads)])
    for _ in range(200):
        scores = rng.normal(0, 3, (length, length + 1)).astype(np.float32)
        given = np.where(rng.random(length) < 0.4, rng.choice(trees), FREE)
        possible = trees[((trees == given) | (given == FREE)).all(axis=1)]
        found = searched(collins, scores, given, single_root)
        assert found in possible.tolist()
        assert scores[range(length), found].sum() > scores[range(length), possible].sum(axis=1).max() - 0.01


@pytest.mark.parametrize("single_root", [False, True])
def test_arcs_of_any_tree_are_kept_in_a_tree(collins, single_root):
    rng, crossing = random.Random(0), 0
    for _ in range(1000):
        length = rng.randint(1, 12)
        heads = random_heads(length, rng, projective=False)
        root = heads.index(0) + 1
        heads = [root if single_root and not head and word != root else head for word, head in enumerate(heads, 1)]
        share = rng.random()
        given = [head if rng.random() < share else FREE for head in heads]
        scores = np.array([[rng.gauss(0, 10) for _ in range(length + 1)] for _ in heads], np.float32)
        found = searched(collins, scores, given, single_root)
        assert is_tree(found, single_root) and all(
            one in (FREE, other) for one, other in zip(given, found, strict=True)
        )
        crossing += bool(crossing_words(found))
    assert crossing > 100


@pytest.mark.parametrize(
    "options", [{}, {"confidence": True}, {"decode": "expected"}, {"nbest": 3}, {"search": "beam"}], ids=str
)
def test_whatever_is_given_stays_and_the_rest_is_filled(parser, kept, prague_file, options):
    style, rng = pipeline_of(parser).system.grammar.style, random.Random(1)
    source = prague_file if style.trees == "prague" else SAMPLE_FILES[0]
    for sentence in itertools.islice(lexparse.read(source), 12):
        rows = [row for row in rows_of(sentence.to_conllu()) if row[0].isdigit()]
        for row in rows:
            row[2:8] = [cell if rng.random() < 0.4 else "_" for cell in row[2:8]]
        for tree in kept(parser, "".join("\t".join(row) + "\n" for row in rows), **options).split("\n\n")[:-1]:
            found = rows_of(tree)
            assert is_tree([int(row[6]) for row in found], style.single_root)
            for given, row in zip(rows, found, strict=True):
                assert all(cell in ("_", other) for cell, other in zip(given[:8], row, strict=False))
                assert "_" not in (row[4] if style.prague_tags else row[3], row[7])
                assert not options.get("confidence") or given[6] == "_" or "HeadProb=1.00" in row[9]


def test_a_given_head_or_label_moves_other_words():
    starter = lexparse.load()
    for head, label in ((2, "obl"), (4, "nmod")):
        by_head = starter.parse(TELESCOPE, heads=[*[None] * 6, head, None])
        by_label = starter.parse(TELESCOPE, labels=[*[None] * 6, label, None])
        assert (by_head[6].label, by_label.heads[6]) == (label, head)
    assert starter.parse(TELESCOPE, labels=[None, None, None, "root", *[None] * 4]).heads[1] != 0


def test_confidence_is_conditional_on_what_is_given():
    starter, words = lexparse.load(), ["time", "flies"]
    for given, other in ((0, 1), (2, 0)):
        parsed = starter.parse(words, heads=[given, None], confidence=True, probabilities="raw")
        assert parsed.heads[1] == other and parsed.head_probabilities == pytest.approx([1, 1])


def test_a_tag_is_completed_to_suit_the_columns_that_are_given(kept):
    starter = lexparse.load()
    for given, wanted in (
        ("_ VERB", ["fly", "VERB", "VBZ"]),
        ("_ NOUN", ["fly", "NOUN", "NNS"]),
        ("_ _ _ Number=Plur", ["fly", "NOUN", "NNS"]),
        ("FLY _ VBZ", ["FLY", "VERB", "VBZ"]),
    ):
        assert rows_of(kept(starter, conllu("the", "bird", f"flies {given}", ".")))[2][2:5] == wanted
    unknown = rows_of(kept(starter, conllu("birds _ THING _ _ 2 doer", "fly")))[0]
    assert (unknown[3], unknown[7]) == ("THING", "doer")


def test_only_the_tags_can_be_filled_in(guided, kept):
    found = rows_of(kept(guided, conllu("She SHE X", "reads"), only="tags"))
    assert found[0][2:4] == ["SHE", "X"] and found[1][3] != "_" == found[1][6]


@pytest.mark.filterwarnings("ignore:.*parsed in pieces")
def test_arcs_between_the_parts_of_an_overlong_sentence_are_kept(guided):
    length = MAX_LENGTH + 50
    given = [None] * length
    given[0], given[5], given[-1], given[-3] = length - 1, 7, 0, 2
    found = guided.parse(["book"] * length, heads=given).heads
    assert is_tree(found, True) and all(one in (None, other) for one, other in zip(given, found, strict=True))


@pytest.mark.parametrize(
    ("rows", "error"),
    [
        (("a", "b _ _ _ _ 3", "c _ _ _ _ 2"), ":5: the heads form a cycle through word 2"),
        (("a _ _ _ _ 1", "b"), ":4: the heads form a cycle through word 1"),
        (("a _ _ _ _ 0", "b", "c _ _ _ _ 0"), ":6: a second root, after word 1"),
        (("a _ _ _ _ 0", "b _ _ _ _ _ root"), ":5: a second root, after word 1"),
        (("a", "b _ _ _ _ 3"), ":5: the head '3' is out of range"),
        (("a", "b _ _ _ _ -1"), ":5: the head '-1' is out of range"),
    ],
)
def test_heads_that_fit_in_no_tree_are_an_error_with_its_line(guided, kept, rows, error):
    text = conllu("She", "reads") + conllu(*rows)
    with pytest.raises(lexparse.LexparseError, match=f"in.conllu{error}"):
        kept(guided, text)
    with pytest.warns(UserWarning, match=f"in.conllu{error}"):
        assert "# lexparse_error" in kept(guided, text, on_error="skip")


def test_keep_is_refused_without_a_chart_and_with_bad_lists(mst, guided):
    with pytest.raises(lexparse.LexparseError, match="mst has none"):
        mst.parse(["a", "b"], heads=[2, None])
    for lists in ({"heads": [1]}, {"heads": [1.5, None]}, {"labels": ["a\tb", None]}, {"labels": "ab"}):
        with pytest.raises(lexparse.LexparseError):
            guided.parse(["a", "b"], **lists)


def test_the_command_keeps(run):
    text = conllu("She _ _ _ _ 3 odd", "reads", "books")
    assert batch_of(run("parse", "--keep", stdin=text).stdout).column(7)[0] == "odd"
    assert "odd" not in run("parse", stdin=text).stdout
