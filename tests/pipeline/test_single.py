"""`parse` takes a way of its own, which must give what a batch gives."""

import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import lexparse
from lexparse.pipeline.single import ParsedWords
from lexparse.pipeline.systems._single import LONGEST
from lexparse.sample import SAMPLE_FILES
from lexparse.training import read_trees

RELEASED = Path(__file__).parents[1] / "fixtures" / "released" / "0.1.0"
ODD_WORDS = ["“", "don’t", "ﬁne", "co\xadoperate", "10 000", " ", "&amp;", "-LRB-", "_", "#", "घर", "😀", "x" * 999]


@pytest.fixture(params=["starter", "guided", "crossing", "phrases"])
def guided_parser(request):
    if request.param == "phrases":
        return lexparse.load(next(RELEASED.rglob("guided-phrases.model")))
    return lexparse.load() if request.param == "starter" else request.getfixturevalue(request.param)


def sentences():
    rng, trees = random.Random(0), read_trees(SAMPLE_FILES[0])
    words = [form for tree in trees for form in tree.forms] + ODD_WORDS * 3
    lengths = [1, LONGEST, 2, *(rng.randint(1, 30) for _ in range(20))]
    return [tree.forms for tree in trees[:10]] + [rng.choices(words, k=length) for length in lengths]


def everything(sentence):
    columns = ("words", "lemmas", "upos", "xpos", "feats", "heads", "labels", "text", "spans", "head_probabilities")
    return [getattr(sentence, name) for name in columns], sentence.to_conllu(), sentence.to_brackets(), repr(sentence)


def test_a_single_sentence_equals_the_same_in_a_batch(guided_parser):
    singles, batched = [guided_parser.parse(words) for words in sentences()], list(guided_parser.pipe(sentences()))
    assert all(isinstance(sentence._parsed, ParsedWords) for sentence in singles)
    assert list(map(everything, singles)) == list(map(everything, batched))
    assert everything(pickle.loads(pickle.dumps(singles[0]))) == everything(batched[0])
    assert singles[0].to_svg() == batched[0].to_svg()


def test_threads_share_a_parser(guided):
    expected = [sentence.to_conllu() for sentence in guided.pipe(sentences())]
    with ThreadPoolExecutor(4) as pool:
        assert [sentence.to_conllu() for sentence in pool.map(guided.parse, sentences() * 8)] == expected * 8


def test_a_result_is_apart_from_the_callers_lists(guided):
    words = ["Dogs", "bark"]
    sentence = guided.parse(words)
    words[0] = sentence.words[1] = "changed"
    assert sentence.words == ["Dogs", "bark"]


@pytest.mark.parametrize("words", [[], [""], ["a\tb"], ["a\nb"], ["a\0"], ["\ud800"], [None], [b"a"], [["a"]], "a b"])
def test_faulty_words_get_the_error_of_a_batch(guided, words):
    with pytest.raises(lexparse.LexparseError) as expected:
        list(guided.pipe([words]))
    with pytest.raises(lexparse.LexparseError) as found:
        guided.parse(words)
    assert str(found.value) == str(expected.value)


def test_a_longer_sentence_takes_a_batch(guided):
    assert len(guided.parse(["word"] * (LONGEST + 1))) == LONGEST + 1
