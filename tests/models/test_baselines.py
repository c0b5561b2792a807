"""The systems mst and malt, and voting, as users meet them."""

import json
import pickle

import pytest
from test_parser import WORDS, random_sentences
from treebanks import conll, is_tree

import lexparse
from lexparse.sample import SAMPLE_FILES
from lexparse.tasks.voting import vote
from lexparse.training import read_trees
from lexparse.trees.projectivity import crossing_words


@pytest.fixture(params=["mst", "malt"])
def baseline(request):
    return request.getfixturevalue(request.param)


def test_the_sample_is_learned_and_a_new_sentence_parsed(baseline, tmp_path):
    baseline.parse_files(SAMPLE_FILES[0], tmp_path / "out")
    scores = lexparse.evaluate(SAMPLE_FILES[0], tmp_path / "out")
    assert min(scores["las"], scores["upos"], scores["lemma"]) > 90
    sentence = pickle.loads(pickle.dumps(baseline)).parse(["She", "reads", "the", "letter", "."])
    assert (sentence.heads, sentence.labels) == ([2, 0, 4, 2, 2], ["nsubj", "root", "det", "obj", "punct"])
    assert sentence.lemmas[1] == "read" and sentence.to_brackets().startswith("(TOP (VERBP (PRON She)")


@pytest.mark.parametrize("words", [["a"], ["中文", "😀", "_", "#", "x y"], [","] * 60, WORDS * 60], ids=len)
def test_every_sentence_gets_a_tree_with_one_root(baseline, words):
    sentence = baseline.parse(words, confidence=True)
    assert is_tree(sentence.heads, single_root=True)
    assert [label == "root" for label in sentence.labels] == [head == 0 for head in sentence.heads]
    assert all(0 <= probability <= 1 for probability in sentence.head_probabilities)


def test_results_do_not_depend_on_threads_or_batches(baseline):
    sentences = random_sentences(40, longest=6)
    piped = [sentence.to_conllu() for sentence in baseline.pipe(sentences * 100, threads=3, confidence=True)]
    assert piped == [baseline.parse(words, confidence=True).to_conllu() for words in sentences] * 100


def test_given_tags_and_a_dictionary_are_obeyed(baseline, write, tmp_path):
    for tags, heads in ((["NOUN", "VERB"], [2, 0]), (["VERB", "NOUN"], [0, 1])):
        sentence = baseline.parse(["xq", "xq"], tags=tags)
        assert (sentence.upos, sentence.heads) == (tags, heads)
    text = write("in", "".join(f"{n}\t{form}\t_\tNUM\t_\t_\t_\t_\t_\t_\n" for n, form in ((1, "the"), (2, "Blorp"))))
    for options, expected in (({"tags": "unknown"}, "NUM"), ({"dictionary": write("words", "blorp\tADV\n")}, "ADV")):
        baseline.parse_files(text, tmp_path / "out", **options)
        assert [tag.upos for tag in read_trees(tmp_path / "out")[0].tags] == ["DET", expected]


def test_what_needs_a_forest_says_so(baseline):
    for ask in (
        baseline.governors,
        lambda words: baseline.nbest(words, 2),
        lambda words: baseline.parse(words, decode="expected"),
    ):
        with pytest.raises(lexparse.LexparseError, match="has none; use guided or collins"):
            ask(WORDS)


CROSSING = [
    ("Soubor", "NNIS4", 4),
    ("se", "P7--4", 3),
    ("nepodařilo", "VpNS-", 0),
    ("otevřít", "Vf---", 3),
    (".", "Z:", 0),
]


@pytest.mark.parametrize(
    "options",
    [
        {"system": "mst"},
        {"system": "malt", "oracle": "eager", "beam": 1},
        {"system": "mst", "stack": "malt"},
        {"system": "malt", "stack": "mst"},
        {"system": "mst", "projective": True},
        {"system": "malt", "projective": True},
    ],
    ids=str,
)
def test_crossing_arcs_and_several_roots_are_learned(write, options):
    parser = lexparse.train(write("train", conll(CROSSING) * 12), **options)
    heads = parser.parse([form for form, *_ in CROSSING]).heads
    assert heads == ([3, 3, 0, 3, 0] if "projective" in options else [4, 3, 0, 3, 0])
    assert bool(crossing_words(heads)) != ("projective" in options)


def test_a_stacked_parser_sees_the_other_ones_tree(write):
    # Its own template can tell nothing, so all that it knows is the other's.
    templates = write("templates", "[mst]\ndirection\nd.other_head=h.position\n")
    train, words = write("train", conll(CROSSING) * 12), [form for form, *_ in CROSSING]
    alone, stacked = (lexparse.train(train, system="mst", templates=templates, stack=stack) for stack in (None, "malt"))
    assert alone.parse(words).heads != stacked.parse(words).heads == [4, 3, 0, 3, 0]


@pytest.mark.parametrize("text", ["1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n", "(S (NP (N a)) (V b))\n"])
@pytest.mark.parametrize("system", ["mst", "malt"])
def test_one_sentence_is_enough(write, system, text):
    sentence = lexparse.train(write("one", text), system=system).parse(["x", "y", "z"])
    assert is_tree(sentence.heads) and sentence.to_brackets().startswith("(TOP")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h.word\n", "1: a template stands before any section"),
        ("[mst]\nh.word\n\n[other]\n", "4: unknown section"),
        ("[mst]\n# a comment\nh.colour\n", r"3: \[mst\] has no attribute 'colour'"),
        ("[mst]\nh.left.word\n", r"2: \[mst\] has no place 'left'"),
        ("[malt]\ns9.word\n", "2: .*no place 's9'"),
        ("[malt]\nword\n", "2: 'word' is not PLACE.ATTRIBUTE"),
        ("[tagger]\n" + "w.word " * 7, "2: a template has 1 to 6 parts"),
        ("[tagger]\nw.word\n[mst]\n", r"3: \[mst\] needs 1 to"),
    ],
)
def test_a_faulty_template_names_its_line(write, text, message):
    with pytest.raises(lexparse.LexparseError, match=f"templates:{message}"):
        lexparse.train(SAMPLE_FILES, system="mst", templates=write("templates", text))


def test_an_option_of_another_system_is_refused():
    with pytest.raises(lexparse.LexparseError, match="beam is an option of malt, not of mst"):
        lexparse.train(SAMPLE_FILES, system="mst", beam=4)


def test_templates_and_trace_on_the_command_line(run, write):
    train = write("train", conll(CROSSING) * 12)
    run("train", train, "--system", "malt", "--templates", write("mine", run("templates").stdout), "-o", "model")
    by_oracle = run("trace", stdin=conll(CROSSING) * 2).stdout
    assert by_oracle.count("SWAP\nstack  = # Soubor otevřít\n") == 2
    assert run("trace", "-m", "model", stdin=conll(CROSSING) * 2).stdout == by_oracle
    assert json.loads(run("bench", "-m", "model", train, "--rounds", 1, "--json").stdout)["words"] == 60


def ballot(heads, label="a"):
    return (
        "# kept\n"
        + "".join(f"{n}\tw{n}\t_\t_\t_\t_\t{head}\t{label}\t_\t_\n" for n, head in enumerate(heads, 1))
        + "\n"
    )


@pytest.mark.parametrize(
    ("trees", "options", "expected"),
    [
        ([[2, 0, 2, 2], [3, 0, 2, 3], [2, 0, 4, 2], [2, 0, 2, 3], [2, 0, 2, 3]], {}, [2, 0, 2, 3]),
        ([[2, 0, 1], [2, 0, 2], [2, 0, 2]], {"weights": [2.5, 1, 1]}, [2, 0, 1]),
        ([[2, 0, 1], [2, 0, 2]], {}, [2, 0, 1]),
        ([[2, 0, 2], [2, 0, 1]], {}, [2, 0, 2]),
        ([[2, 0, 1], [2, 0, 1], [2, 0, 2]], {"projective": True}, [2, 0, 2]),
        ([[2, 3, 0], [2, 0, 1], [0, 3, 1]], {}, [2, 3, 0]),  # the majorities form a cycle
    ],
)
def test_voting(write, tmp_path, trees, options, expected):
    vote([write(f"file{place}", ballot(heads) * 2) for place, heads in enumerate(trees)], tmp_path / "out", **options)
    assert (tmp_path / "out").read_text() == ballot(expected) * 2


def test_labels_are_voted_on_by_those_with_the_arc(run, write):
    files = [
        write(name, ballot(heads, name[0])) for name, heads in (("a", [0, 1, 2]), ("b", [0, 1, 1]), ("b2", [0, 1, 2]))
    ]
    assert [line.split("\t")[7] for line in run("vote", *files).stdout.splitlines()[1:4]] == ["b", "b", "a"]
    other = write("other", "\n" + ballot([0, 1, 2]).replace("w3", "x"))
    assert "a:4 has 'w3', but other:5 has 'x'" in run("vote", "a", "b", other.name, code=1).stderr
    assert "a positive weight for each" in run("vote", *files, "--weights", "1,2", code=1).stderr
