"""Lemmas from a parser's trees, a lemmatizer that goes on learning, and the cache in front of it."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from test_segmentation import stems
from treebanks import batch_of

from lexparse.modelfile import model_bytes
from lexparse.models.lemmas.attestation import is_single_word
from lexparse.models.lemmas.continuing import continue_lemmas
from lexparse.models.lemmas.counts import Use, count_lemmas
from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.trees.batch import Forms
from lexparse.trees.treebank import Corpus, Tag, trees_of

TAGS = {
    name: Tag(upos, name, "_")
    for upos, names in (("VERB", "VB VBG VBD"), ("NOUN", "NN NNS"), ("PROPN", "NNP"), ("ADJ", "JJR"))
    for name in names.split()
}
GOLD = """meeting meet VBG, rating rate VBG, voting vote VBG, dating date VBG, waiting wait VBG, saw see VBD, go go VB
    , dogs dog NNS, cats cat NNS, cat cat NN, Anna Anna NNP, Oslo Oslo NNP, Rome Rome NNP"""


def sentence(words):
    rows = (word.split() for word in words.split(", "))
    lines = (
        f"{at}\t{form}\t{lemma}\t{TAGS[tag].upos}\t{tag}\t_\t{at - 1}\tdep\t_\t_\n"
        for at, (form, lemma, tag) in enumerate(rows, 1)
    )
    return batch_of("".join(lines) + "\n")


def learned(gold, silver=None):
    corpus = Corpus(trees_of(sentence(gold)))
    inventory = Inventory(estimate_inventory(corpus.words.tags))
    return estimate_lemmas(corpus, inventory, silver and count_lemmas(sentence(silver))), inventory


def lemmas(section, inventory, words):
    forms, tags = zip(*(word.split() for word in words.split(", ")), strict=True)
    return Lemmatizer(section, inventory).lemmas_of(list(forms), inventory.ids([TAGS[tag] for tag in tags]))


def test_counts_tell_where_a_capital_means_nothing_and_skip_words_without_a_lemma_of_their_own():
    rows = ["Ben Ben dep", ": : dep", "Ben Ben dep", "Ben Ben dep", "e email dep", "mail _ goeswith"]
    text = "".join("{}\t{}\t{}\tX\t_\t_\t0\t{}\t_\t_\n".format(at, *row.split()) for at, row in enumerate(rows, 1))
    tag = Tag("X", "_", "_")
    expected = {Use("Ben", tag, "Ben", True): 2, Use("Ben", tag, "Ben"): 1, Use(":", tag, ":"): 1}
    assert count_lemmas(batch_of(text + "\n")) == Counter(expected)


def test_a_lemma_that_the_text_lacks_gives_way_to_one_that_it_has():
    silver = "completing complet VBG, complete complete VB, greeting greet VBG, Ben ben NNP, Eva Eva NNP, ran run VBD"
    asked = "completing VBG, greeting VBG, Ben NNP, ran VBD"
    assert lemmas(*learned(GOLD, silver), asked) == ["complete", "greet", "Ben", "run"]


def test_silver_never_overrules_the_treebank():
    assert lemmas(*learned(GOLD, ", ".join(["saw saw VBD"] * 9)), "saw VBD") == ["see"]


@pytest.mark.parametrize(
    "text", ["jo@example.com", "@jo", "example.com", "http://x", "r/cats", "jo_ng", "player42", "555-0199", "x" * 50]
)
def test_addresses_and_handles_leave_no_trace(text):
    assert not is_single_word(text)
    with_it, without = (learned(GOLD, f"ran run VBD{more}")[0] for more in (f", {text} {text} NN, Jo {text} NNP", ""))
    assert model_bytes(with_it) == model_bytes(without)


def test_ordinary_words_are_single_words():
    assert all(map(is_single_word, ["n't", "U.S.", "e.g.", "w/o", "CO2", "1,000", "1970s", "well-known", "@", "žena"]))


@pytest.fixture(scope="module")
def roots():
    return list(dict.fromkeys(stems(random.Random(0), 3000)))[:1500]


@pytest.fixture(scope="module")
def large(roots):
    """Half of the verbs end in an e that they lose, and only the text says which."""
    verbs = [root + "k" + "e" * (at % 2) for at, root in enumerate(roots)]
    silver = [f"{verb} {verb} VB" for verb in verbs]
    silver += [f"{verb.removesuffix('e')}ing {verb} VBG" for verb in verbs[:1000]]
    silver += [f"{root.title()} {root.title()} NNP" for root in roots[:200]] + ["NATO NATO NNP", "mcKay mcKay NNP"]
    silver += ["Bush Bush NNP", "parking parking NN", "park park VB"] * 9
    return learned(GOLD, ", ".join(silver)), verbs[1000:]


def test_a_form_that_no_text_had_gets_a_lemma_that_some_text_had(large):
    model, verbs = large
    found = lemmas(*model, ", ".join(f"{verb.removesuffix('e')}ing VBG" for verb in verbs))
    assert np.mean(np.array(found) == verbs) > 0.97


def test_a_tag_that_a_frequent_word_never_had_overrules_it_only_in_lower_case(large):
    assert lemmas(*large[0], "Bush NN, parking VBG, parking NN") == ["Bush", "park", "parking"]


def test_capitals_do_not_change_a_lemma(large, roots):
    asked = f"DOGS NNS, Dogs NNS, OSLO NNP, oslo NNP, Nato NNP, {roots[0].upper()} NNP"
    assert lemmas(*large[0], asked) == ["dog", "dog", "Oslo", "Oslo", "NATO", roots[0].title()]


def test_the_cache_changes_no_lemma_however_small_it_is_and_on_any_thread(large, roots):
    (section, inventory), rng = large[0], random.Random(1)
    casings = (str.lower, str.upper, str.title, lambda word: word[:-1] + word[-1].upper(), "é{}".format)
    forms = [
        case(root * rng.choice([1, 1, 9]) + end) for root in roots[:20] for end in ("", "king") for case in casings
    ]
    # A lemmatizer that has seen no word has nothing to remember.
    tags = [*inventory.ids([TAGS["VBG"], TAGS["NNP"]]).tolist(), -1]
    alone = {
        (form, tag): None if tag < 0 else Lemmatizer(section, inventory, 1).lemmas_of([form], [tag])[0]
        for form in forms
        for tag in tags
    }

    def is_right(lemmatizer, seed):
        random = np.random.default_rng(seed)
        ids, chosen = random.integers(0, len(forms), 900, np.int32), random.choice(tags, 900).astype(np.int32)
        strings, found = lemmatizer.lemmas(Forms.of_strings(ids, forms), chosen)
        strings = [*strings.unpack(), None]
        return [strings[at] for at in found] == [alone[forms[at], tag] for at, tag in zip(ids, chosen, strict=True)]

    for bits in (3, 16):
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(is_right, [Lemmatizer(section, inventory, bits)] * 12, range(12)))


@pytest.mark.parametrize("is_large", [False, True])
def test_a_continued_lemmatizer_learns_new_words_and_tags_and_keeps_the_old(is_large, large):
    section, old = large[0] if is_large else learned(GOLD)
    corpus = Corpus(trees_of(sentence("taller tall JJR, colder cold JJR, mice mouse NNS, meeting meeting VBG")))
    # The new part of speech sorts before all others, and the tags change their order.
    inventory = Inventory(estimate_inventory([*corpus.words.tags, *reversed(old.tags)]))
    section = continue_lemmas(section, old, corpus, inventory)
    asked = "mice NNS, meeting VBG, taller JJR, saw VBD, rating VBG, Oslo NNP"
    assert lemmas(section, inventory, asked) == ["mouse", "meeting", "tall", "see", "rate", "Oslo"]
    assert is_large or lemmas(section, inventory, "warmer JJR, hats NNS") == ["warm", "hat"]

    again = continue_lemmas(section, inventory, Corpus(trees_of(sentence("geese goose NNS"))), old)
    assert lemmas(again, old, "geese NNS, mice NNS, saw VBD") == ["goose", "mouse", "see"]
