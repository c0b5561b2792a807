"""The Python interface, over each kind of model."""

import math
import pickle
import random
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from treebanks import PRAGUE_WORDS, is_tree, random_treebank

import lexparse
from lexparse.io.formats.conll import batch_of_words
from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.training import read_trees
from lexparse.trees.projectivity import crossing_words

WORDS = ["The", "old", "farmer", "reads", "a", "letter", "in", "the", "garden", "."]


def random_sentences(count, longest=12):
    rng, vocabulary = random.Random(0), WORDS + [form for form, _ in PRAGUE_WORDS]
    return [rng.choices(vocabulary, k=rng.randint(1, longest)) for _ in range(count)]


def check_tree(parser, sentence):
    is_ud = pipeline_of(parser).system.grammar.style.single_root
    assert is_tree(sentence.heads, single_root=is_ud)
    assert [label == ("root" if is_ud else "Pred") for label in sentence.labels] == [
        head == 0 for head in sentence.heads
    ]


@pytest.mark.parametrize("name", ["collins", "guided"])
def test_a_new_sentence(request, name):
    sentence = request.getfixturevalue(name).parse(words := ["She", "reads", "the", "letter", "."])
    assert sentence.heads == [2, 0, 4, 2, 2] and sentence.labels == ["nsubj", "root", "det", "obj", "punct"]
    assert sentence.upos == ["PRON", "VERB", "DET", "NOUN", "PUNCT"] and sentence.words == words
    assert sentence.lemmas[1] == ("read" if name == "guided" else "_")
    assert sentence.to_brackets() == "(TOP (VERBP (PRON She) (VERB reads) (NOUNP (DET the) (NOUN letter)) (PUNCT .)))"


@pytest.mark.parametrize(
    "words", [["a"], ["中文", "😀", "_", "#", "x y"], [","] * 60, WORDS * 50, WORDS * 130], ids=lambda words: len(words)
)
def test_every_sentence_gets_a_tree_and_governors(parser, words):
    for decode in ("best", "expected"):
        sentence = parser.parse(words, confidence=True, decode=decode)
        check_tree(parser, sentence)
        assert all(0 <= probability <= 1 for probability in sentence.head_probabilities)
    assert sentence.to_brackets().count("(") > len(words)
    assert [sum(one.expectation for one in options) for options in parser.governors(words, cutoff=0)] == pytest.approx(
        [1] * len(words)
    )
    for sentence in parser.nbest(words, 2):
        check_tree(parser, sentence)


def test_results_do_not_depend_on_threads_batches_or_confidence(parser):
    sentences = random_sentences(40, longest=6) * 200
    one, two = ([sentence.to_conllu() for sentence in parser.pipe(sentences, threads=threads)] for threads in (1, 3))
    assert one == two == [parser.parse(words).to_conllu() for words in sentences[:40]] * 200
    with_confidence = [sentence.heads for sentence in parser.pipe(sentences[:40], confidence=True)]
    assert with_confidence == [parser.parse(words).heads for words in sentences[:40]]


def test_given_tags_are_kept_and_used(parser):
    is_ud = pipeline_of(parser).system.grammar.style.single_root
    noun, verb = ("NOUN", "VERB") if is_ud else ("NNMS1----------", "VB-S-----------")
    for tags in ([noun, verb], [verb, noun]):
        sentence = parser.parse(["xq", "xq"], tags=tags)
        assert (sentence.upos if is_ud else sentence.xpos) == tags
        categories = [options[0].category[0] for options in parser.governors(["xq", "xq"], tags=tags)]
        assert categories == [tag[0] for tag in tags]


@pytest.mark.parametrize("name", ["collins", "guided"])
def test_unknown_words_take_the_inputs_tag_or_the_dictionarys(request, name, write, tmp_path):
    parser = request.getfixturevalue(name)
    text = write(
        "in", "".join(f"{n}\t{form}\t_\tNUM\t_\t_\t_\t_\t_\t_\n" for n, form in enumerate(["the", "Blorp", "."], 1))
    )
    for options, expected in (({"tags": "unknown"}, "NUM"), ({"dictionary": write("words", "blorp\tADV\n")}, "ADV")):
        parser.parse_files(text, tmp_path / "out", **options)
        assert [tag.upos for tag in read_trees(tmp_path / "out")[0].tags] == ["DET", expected, "PUNCT"]


def test_nbest_trees_differ_and_begin_with_the_parse(parser):
    full = 0
    for words in random_sentences(40):
        trees = parser.nbest(words, 5)
        assert trees[0].to_conllu() == parser.parse(words).to_conllu()
        assert len({tuple(tree.heads) for tree in trees}) == len(trees) <= 5
        scores = [tree.log_probability for tree in trees[1:]]
        assert scores == sorted(scores, reverse=True) and sum(map(math.exp, scores)) <= 1
        full += len(trees) == 5
        for tree in trees:
            check_tree(parser, tree)
            assert tree.to_brackets().count("(") > len(words)
    assert full >= 25


def test_pooling_keeps_each_heads_mass(parser, write):
    table = write("table", "*\tSTARTC\ttop\n*\t*\tother\n")
    for words in random_sentences(20):
        masses = []
        for relations in (None, "labels", table):
            governors = parser.governors(words, cutoff=0, relations=relations)
            masses.append(
                [
                    np.bincount([one.position for one in options], [one.expectation for one in options], len(words) + 1)
                    for options in governors
                ]
            )
        assert np.allclose(masses[0], masses[1]) and np.allclose(masses[0], masses[2])
        assert all(
            (one.relation == "top") == (one.lemma == "startw") == (one.position == 0)
            for options in governors
            for one in options
        )


def test_expected_decoding_gathers_more_expectation(parser):
    pipeline = Pipeline(pipeline_of(parser).model)
    pipeline.system.settings = pipeline.system.settings._replace(threshold=3.5, repair_margin=math.inf)
    parser = lexparse.Parser(pipeline)
    totals = {"best": 0, "expected": 0}
    for words, decode in product(random_sentences(150), totals):
        pairs = zip(parser.governors(words, cutoff=0), parser.parse(words, decode=decode).heads, strict=True)
        totals[decode] += sum(one.expectation for options, head in pairs for one in options if one.position == head)
    assert totals["expected"] > totals["best"]


def test_the_forest_behind_confidence_has_a_share_for_every_head(parser):
    parsed = pipeline_of(parser).analyse(
        batch_of_words(random_sentences(100), "test", range(100)), ParseOptions(), confidence=True
    )
    shares = parsed.analysis.search.evidence[:, 0]
    assert ((shares >= 0) & (shares <= 1.0001)).all() and (shares > 0).mean() > 0.7 and (shares < 0.9).any()


def test_a_crossing_arc_is_among_its_words_governors(crossing):
    seen = 0
    for words in random_sentences(60, longest=7):
        heads, governors = crossing.parse(words).heads, crossing.governors(words, cutoff=0)
        for word in crossing_words(heads):
            assert heads[word - 1] in {one.position for one in governors[word - 1]}
            seen += 1
    assert seen > 5


@pytest.mark.parametrize(
    ("sentences", "message"),
    [
        (["a b"], "split it first"),
        ([["a"], []], ":2: the sentence has no words"),
        ([["a", ""]], "is empty"),
        ([["a\tb"]], "holds a tab"),
        ([["a", 3]], "not a string"),
    ],
)
def test_bad_sentences(collins, sentences, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        list(collins.pipe(sentences))


def test_a_parser_can_be_pickled(parser):
    assert pickle.loads(pickle.dumps(parser)).parse(WORDS).to_conllu() == parser.parse(WORDS).to_conllu()


def test_too_little_data_is_named(write):
    with pytest.raises(lexparse.LexparseError, match="too little to learn from"):
        lexparse.train(write("few", random_treebank(0, sentences=3)))


def test_tens_of_thousands_of_tags(write):
    rows = (
        f"{n % 5 + 1}\tw{n % 70}\t_\tU{n % 3}\tT{n}\tF={n}\t{n % 5}\tdep\t_\t_\n" + "\n" * (n % 5 == 4)
        for n in range(20000)
    )
    parser = lexparse.train(write("tags", "".join(rows)), size="small", epochs=2)
    assert parser.parse(["w0", "w1", "w2", "w3", "w4"]).heads == [0, 1, 2, 3, 4]
    assert len(pipeline_of(parser).model.parts["guide"].arrays["vectors"]) < 2000


def test_parsing_imports_nothing_for_training(guided, tmp_path):
    guided.save(tmp_path / "model")
    program = "import sys, lexparse; lexparse.load(sys.argv[1]).parse(['a']); "
    program += "print({'numba', 'scipy', 'tqdm'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path / "model"], text=True) == "set()\n"


def test_the_sample_is_learned(guided, tmp_path):
    guided.parse_files(SAMPLE_FILES[1], tmp_path / "out.gz")
    scores = lexparse.evaluate(SAMPLE_FILES[1], tmp_path / "out.gz")
    assert min(scores["las"], scores["upos"], scores["lemma"]) > 95


@pytest.mark.parametrize("system", ["guided", "collins", "mst"])
def test_tags_of_another_tagset_give_way_to_the_models_own(request, system):
    parser, words = request.getfixturevalue(system), ["She", "reads"]
    with pytest.warns(match="chooses their tags itself"):
        assert parser.parse(words, tags=["pronoun", "verb"]).upos == parser.parse(words).upos == ["PRON", "VERB"]
