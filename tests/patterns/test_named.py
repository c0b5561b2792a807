"""The requests that come with lexparse, and the triples and noun phrases that are made of them."""

import pickle

import pytest
from small_trees import sentence_of, sentences_of

from lexparse.patterns.named import named_requests, summary_of

WHO = "PRON/{}/{}/PronType=Rel"
TRIPLES = {
    "The dog|bit|him": "The/DET/2/det dog/NOUN/3/nsubj bit/VERB/0/root him/PRON/3/obj",
    "a dog|bitten|He": "He/PRON/3/nsubj:pass was/AUX/3/aux:pass bitten/VERB/0/root by/ADP/6/case a/DET/6/det "
    "dog/NOUN/3/obl:agent",
    "": "He/PRON/3/nsubj:pass was/AUX/3/aux:pass bitten/VERB/0/root",
    "Ann|ate|figs Ann|ate|pears Bob|ate|figs Bob|ate|pears": "Ann/PROPN/4/nsubj and/CCONJ/3/cc Bob/PROPN/1/conj "
    "ate/VERB/0/root figs/NOUN/4/obj and/CCONJ/7/cc pears/NOUN/5/conj",
    "She|read|it": "She/PRON/2/nsubj came/VERB/0/root and/CCONJ/4/cc read/VERB/2/conj it/PRON/4/obj",
    "he|read|it": "She/PRON/2/nsubj came/VERB/0/root and/CCONJ/5/cc he/PRON/5/nsubj read/VERB/2/conj it/PRON/5/obj",
    "She|washed|figs She|ate|figs": "She/PRON/2/nsubj washed/VERB/0/root and/CCONJ/4/cc ate/VERB/2/conj "
    "figs/NOUN/2/obj",
    "dogs|bit|him": f"dogs/NOUN/0/root that/{WHO.format(3, 'nsubj')} bit/VERB/1/acl:relcl him/PRON/3/obj",
    "dogs|bit|her": f"dogs/NOUN/0/root that/{WHO.format(3, 'nsubj')} came/VERB/1/acl:relcl and/CCONJ/5/cc "
    "bit/VERB/3/conj her/PRON/5/obj",
    "she|wrote|books": f"books/NOUN/0/root that/{WHO.format(4, 'obj')} she/PRON/4/nsubj wrote/VERB/1/acl:relcl",
    "he|wrote|books": "books/NOUN/0/root he/PRON/3/nsubj wrote/VERB/1/acl:relcl",
    " ": "men/NOUN/0/root he/PRON/3/nsubj talked/VERB/1/acl:relcl to/ADP/3/obl",
    "Ann|written|books": "books/NOUN/0/root written/VERB/1/acl by/ADP/4/case Ann/PROPN/2/obl:agent",
    "Bob|read|It": "It/PRON/3/nsubj:pass was/AUX/3/aux:pass sent/VERB/0/root and/CCONJ/5/cc read/VERB/3/conj "
    "by/ADP/7/case Bob/PROPN/5/obl:agent",
    "not I|eat|meat not I|drink|wine": "I/PRON/4/nsubj do/AUX/4/aux not/PART/4/advmod eat/VERB/0/root meat/NOUN/4/obj "
    "or/CCONJ/7/cc drink/VERB/4/conj wine/NOUN/7/obj",
    "not I|eat|no meat": "I/PRON/3/nsubj never/ADV/3/advmod eat/VERB/0/root no/DET/5/det meat/NOUN/3/obj",
    "I|eat|meat": "I/PRON/4/nsubj not/PART/4/advmod only/ADV/4/advmod eat/VERB/0/root meat/NOUN/4/obj",
    "not Nobody|saw|it": "Nobody/PRON/2/nsubj/PronType=Neg saw/VERB/0/root it/PRON/2/obj",
    "not Jan|nečte|noviny": "Jan/PROPN/2/nsubj nečte/VERB/0/root/Polarity=Neg noviny/NOUN/2/obj",
}


@pytest.mark.parametrize("expected", TRIPLES)
def test_triples(expected):
    triples = sentence_of(TRIPLES[expected]).triples
    assert " ".join("not " * one.is_negated + "|".join(map(str, one)) for one in triples) == expected.strip()


def test_noun_phrases_and_triples_have_their_offsets():
    text = "Well: Ann's old dog didn't bite me."
    rows = [
        *[
            ("1", "Well", "INTJ", 9, "discourse", "SpaceAfter=No|TokenRange=0:4"),
            ("2", ":", "PUNCT", 1, "punct", "TokenRange=4:5"),
        ],
        *[
            ("3-4", "Ann's", "_", "_", "_", "TokenRange=6:11"),
            ("3", "Ann", "PROPN", 6, "nmod:poss", "_"),
            ("4", "'s", "PART", 3, "case", "_"),
        ],
        *[("5", "old", "ADJ", 6, "amod", "TokenRange=12:15"), ("6", "dog", "NOUN", 9, "nsubj", "TokenRange=16:19")],
        *[
            ("7-8", "didn't", "_", "_", "_", "TokenRange=20:26"),
            ("7", "did", "AUX", 9, "aux", "_"),
            ("8", "n't", "PART", 9, "advmod", "_"),
        ],
        *[("9", "bite", "VERB", 0, "root", "TokenRange=27:31"), ("10", "me", "PRON", 9, "obj", "TokenRange=32:34")],
    ]
    [sentence] = sentences_of("".join("{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t{}\n".format(*row) for row in rows) + "\n")
    phrases, [triple] = sentence.noun_phrases, sentence.triples
    assert [text[one.start : one.end] for one in phrases] == list(map(str, phrases)) == ["Ann's old dog", "me"]
    assert [triple.subject, triple.object] == phrases and phrases[0].head == sentence[5]
    assert (triple.verb.start, triple.is_negated, triple.probability) == (27, True, None)
    assert repr(pickle.loads(pickle.dumps(triple))) == repr(triple) == "<Triple \"Ann's old dog\" not 'bite' 'me'>"


STORY = (
    "Ann/PROPN/5/nsubj ,/PUNCT/4/punct our/PRON/4/nmod:poss mayor/NOUN/1/appos said/VERB/0/root two/NUM/8/nummod "
    f"old/ADJ/8/amod mills/NOUN/13/nsubj:pass that/{WHO.format(10, 'nsubj')} leak/VERB/8/acl:relcl "
    "were/AUX/13/aux:pass not/PART/13/advmod shut/VERB/5/ccomp down/ADP/13/compound:prt "
    "by/ADP/16/case us/PRON/13/obl:agent"
)
IN_STORY = {
    "appositions": ["Ann mayor"],
    "descriptions": ["mills old None"],
    "negations": ["shut not"],
    "noun-phrases": ["Ann Ann Ann", "mayor our mayor", "mills two mills", "that that that", "us us us"],
    "passives": ["shut mills us"],
    "phrasal-verbs": ["shut down"],
    "possessions": ["our mayor"],
    "quantities": ["two mills"],
    "relative-clauses": ["mills leak that"],
    "reported-speech": ["Ann said shut"],
    "triples": ["us shut mills not"],
}


@pytest.mark.parametrize("name", named_requests())
def test_each_named_request(name):
    matches = sentence_of(STORY).find(name)
    assert [" ".join(map(str, match.tokens.values())) for match in matches] == IN_STORY[name]
    assert all(node in summary_of(named_requests()[name]) for node in matches[0].tokens)
