"""Walking a sentence, copying it, and getting one from trees that were read."""

import copy
import gc
import json
import pickle
import random
import weakref

import numpy as np
import pytest

import lexparse
from fuzz.targets import FIXTURES
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.sources import read_annotated
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence

TEXT = "The old farmer reads a letter (in the garden).\n\nStarý pes spí."
MEMBERS = ("words", "lemmas", "upos", "xpos", "feats", "heads", "labels", "text", "spans", "head_probabilities")


def conllu(*rows):
    """A row is an id, a form, a head and perhaps MISC."""
    cells = [[*row.split(), "_"] for row in rows]
    return "".join(f"{id}\t{form}\t_\tX\t_\t_\t{head}\tdep\t_\t{misc}\n" for id, form, head, misc, *_ in cells) + "\n"


def sentences_of(text):
    parsed = ParsedBatch.of_trees(batch_of_conll(text.encode(), "trees.conllu"))
    return [Sentence(parsed, index) for index in range(parsed.batch.sentence_count)]


def everything(sentence):
    written = [sentence.to_conllu(), sentence.to_brackets(), sentence.to_svg(), sentence.to_svg(phrases=True)]
    return [*written, repr(sentence), sentence.log_probability, *(getattr(sentence, name) for name in MEMBERS)]


def test_tokens_agree_with_the_lists(collins):
    for sentence in collins(TEXT, confidence=True):
        pairs = {"text": "words", "lemma": "lemmas", "label": "labels", "head_probability": "head_probabilities"}
        for one, many in (pairs | {name: name for name in ("upos", "xpos", "feats")}).items():
            assert [getattr(token, one) for token in sentence] == getattr(sentence, many)
        assert [token.head.id if token.head else 0 for token in sentence] == sentence.heads
        assert [TEXT[token.start : token.end] for token in sentence] == list(map(str, sentence))
        assert sentence.root.phrase == sentence.text
    token = collins.parse(["Dogs", "sleep"])[0]
    assert (token.start, token.end, token.head_probability) == (None, None, None)


@pytest.mark.parametrize("seed", range(20))
def test_walking_against_brute_force(seed):
    chance = random.Random(seed)
    order = chance.sample(range(1, (length := chance.randint(1, 12)) + 1), length)
    heads = {word: chance.choice([0, *order[:place]]) for place, word in enumerate(order)}
    _, sentence = sentences_of(conllu("1 a 0") + conllu(*(f"{word} w {heads[word]}" for word in sorted(heads))))

    def above(word):
        return [heads[word], *above(heads[word])] if heads[word] else []

    for token in sentence:
        assert [one.id for one in token.ancestors] == above(token.id)
        assert [one.id for one in token.children] == [word for word in sorted(heads) if heads[word] == token.id]
        assert [one.id for one in token.subtree] == [word for word in sorted(heads) if token.id in (word, *above(word))]
    assert sentence.root.head is None


def test_a_deep_tree_needs_no_recursion():
    (sentence,) = sentences_of(conllu(*(f"{word} w {word - 1}" for word in range(1, 2049))))
    assert len(sentence.root.subtree) == len(sentence[-1].ancestors) + 1 == len(copy.copy(sentence))


def test_indexing_and_equality():
    sentence, other = sentences_of(2 * conllu("1 Cats 2", "2 purr 0", "3 . 2"))
    assert sentence[-1] == sentence[np.int32(2)] != other[2] and sentence[1:] == list(sentence)[1:]
    assert sentence[0] in sentence and other[0] not in sentence and len({sentence[0].head, sentence.root}) == 1
    assert repr(sentence[:2]) == "[<Token 'Cats' X dep of 'purr'>, <Token 'purr' X dep>]"
    assert isinstance(sentence[0], lexparse.Token) and sentence[0].text == "Cats"
    sentence.words.clear()
    assert sentence[0].text == "Cats"
    with pytest.raises(IndexError, match="no token 3 in a sentence of 3 words"):
        sentence[3]


def test_a_phrase_keeps_spacing_and_multiword_tokens():
    rows = ["1 Habla 0", "2-3 del _", "2 de 4", "3 el 4", "4 mar 1 SpaceAfter=No", "5 , 1", "5.1 es _", "6 azul 4"]
    (sentence,) = sentences_of(conllu(*rows))
    assert [token.phrase for token in sentence[:4]] == ["Habla del mar, azul", "de", "el", "del mar azul"]


@pytest.mark.parametrize("system", ["collins", "guided", "crossing", "mst", "malt"])
def test_a_copy_holds_one_sentence_and_all_of_it(request, system):
    parser = request.getfixturevalue(system)
    few, many = parser(TEXT, confidence=True), parser(TEXT + "\n\nThe dog sleeps." * 200, confidence=True)
    assert len(pickle.dumps(many[0])) == len(pickle.dumps(few[0])) < 2000
    ranked = [] if system in ("mst", "malt") else parser.nbest(few[0].words, 3)
    for sentence in (*few, *ranked, parser.parse(["a b", "(", "."])):
        for made in (pickle.loads(pickle.dumps(sentence)), copy.copy(sentence), copy.deepcopy(copy.copy(sentence))):
            assert everything(made) == everything(sentence)
    kept, batch = copy.copy(many[5]), weakref.ref(many[5]._parsed)
    del many
    gc.collect()
    assert batch() is None and kept.text == "The dog sleeps."


def test_pickled_tokens_share_their_sentence(collins):
    sentence, token = pickle.loads(pickle.dumps((first := collins(TEXT)[0], first[2])))
    assert token == sentence[2] and token.text == "farmer"


def test_an_output_reads_back(collins):
    parsed = collins(TEXT, confidence=True)
    read = sentences_of("".join(sentence.to_conllu() for sentence in parsed) + conllu("1 Yes 0"))
    for one, other in zip(parsed, read, strict=False):
        assert one.to_conllu() == other.to_conllu() and (one.heads, one.spans) == (other.heads, other.spans)
        assert other.head_probabilities == pytest.approx(one.head_probabilities, abs=0.0051)
        assert everything(copy.copy(other)) == everything(other)
    assert read[-1].head_probabilities is None and read[-1].to_brackets() == "(TOP (X Yes))"
    assert sentences_of("") == []


def test_some_words_may_lack_a_probability():
    (sentence,) = sentences_of(conllu("1 Cats 2 HeadProb=0.75", "2 purr 0"))
    assert [token.head_probability for token in sentence] == [0.75, None] and "nan" not in sentence.to_svg()


def test_a_bracketed_treebank_keeps_its_phrases(write):
    path = write("one.mrg", "( (S (NP-SBJ (-NONE- *)) (VP (VB Feed) (NP (DT the) (NN cat))) (. .)) )\n")
    sentence = copy.copy(Sentence(ParsedBatch.of_trees(next(read_annotated(path))), 0))
    assert "(VP (VB Feed) (NP (DT the) (NN cat)))" in sentence.to_brackets()
    assert sentence[2].phrase == "the cat" and lexparse.nltk_tree(sentence).leaves() == sentence.words


@pytest.mark.parametrize(
    ("heads", "message"), [("0 3 2", "5: the heads form a cycle"), ("0 2", "4: .* cycle"), ("0 _", "4: .* no head")]
)
def test_what_is_no_tree_names_its_line(heads, message):
    with pytest.raises(lexparse.LexparseError, match=f"trees.conllu:{message}"):
        sentences_of(conllu("1 a 0") + conllu(*(f"{word} w {head}" for word, head in enumerate(heads.split(), 1))))


def test_a_released_pickle_that_had_made_its_brackets():
    sentence = pickle.loads((FIXTURES / "sentence-with-brackets-0.1.0.pickle").read_bytes())
    assert sentence.to_brackets() == "(TOP (VERBP (PRON She) (VERB reads) (PUNCT .)))"
    assert sentence[0].head.text == "reads" and everything(copy.copy(sentence)) == everything(sentence)


def test_a_sentence_as_a_dict_is_its_json_object(guided, write, tmp_path):
    text = "The farmer's dog can't read \"letters\". She sleeps."
    guided.parse_files(write("a.txt", text), tmp_path / "a.jsonl", confidence=True)
    lines = (tmp_path / "a.jsonl").read_text("utf-8").splitlines()
    written = [sentence for line in lines for sentence in json.loads(line)["sentences"]]
    assert [sentence.to_dict() for sentence in guided(text, confidence=True)] == written != []
