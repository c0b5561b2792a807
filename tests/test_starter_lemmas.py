"""The English that the starter's recipe uses to mend its teacher's lemmas."""

from collections import Counter

import pytest

from lexparse.models.lemmas.counts import Use
from lexparse.trees.treebank import Tag
from starter.lemmas import listed_uses, mended

UPOS = {"VB": "VERB", "NNP": "PROPN", "NN": "NOUN", "JJ": "ADJ"}
TEXT = "hop VB, hope VB, reach VB, ache VB, complete VB, sink VB, box NN, house NN, thin JJ, Anna NNP, found VB"


def tag_of(xpos):
    return Tag(next(upos for start, upos in UPOS.items() if xpos.startswith(start)), xpos, "_")


@pytest.mark.parametrize(
    "case",
    [
        "sought VBD sink seek",
        "overcame VBD overcame overcome",
        "completing VBG complet complete",
        "hoping VBG hop hope",
        "hopping VBG hopp hop",
        "reaching VBG reach reach",
        "vaping VBG vap vape",
        "found VB find found",
        "boxes NNS boxe box",
        "Houses NNS hous house",
        "firemen NNS firemen fireman",
        "camping NN camp camping",
        "thinner JJR thinn thin",
        "Ben NNP ben Ben",
        "Tue NNP Tueember Tuesday",
    ],
)
def test_a_guess_of_the_teacher_is_mended(case):
    form, xpos, guess, lemma = case.split()
    counts = Counter({Use(word, tag_of(tag), word): 5 for word, tag in map(str.split, TEXT.split(", "))})
    assert Use(form, tag_of(xpos), lemma) in mended(counts + Counter([Use(form, tag_of(xpos), guess)]))


def test_irregular_forms_are_known_even_if_the_text_lacks_them():
    assert Use("forsook", tag_of("VBD"), "forsake") in listed_uses(Counter([Use("ran", tag_of("VBD"), "run")]))
