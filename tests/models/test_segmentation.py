"""Words of several units, tokens of several words, and the conventions that no treebank overturns."""

import random
import re
from itertools import pairwise, product

import numpy as np
import pytest
from test_tokenizer import sentence, split
from treebanks import batch_of

from lexparse.io.streams.chunks import Chunk
from lexparse.models._linear import MAX_WIDTH, Linear
from lexparse.models.tokenizer._lattice import OUTSIDE, Lattice, Link
from lexparse.models.tokenizer.respelling import aligned
from lexparse.models.tokenizer.tokenizer import Tokenizer, train_tokenizer
from lexparse.trees.batch import Column
from lexparse.util._keymap import KeyMap

ALL = (1 << 64) - 1


def mix(key, *values):
    for value in values:
        key = (key * 0x9E3779B97F4A7C15 + value + 1) * 0xD6E8FEB86659FD93 & ALL
        key ^= key >> 32
    return key


def row(key, number, bits):
    key = mix(key, number)
    return ((key ^ key >> 32) * 0x9E3779B97F4A7C15 & ALL) >> 64 - bits


def word_score(weights, units, lexicon, start, end):
    """In a stretch of all the units but the margins."""
    keys, kinds, families = units.T.tolist()
    first, last, features = 3, len(keys) - 3, []
    for at in range(start, end):
        a, b, c, d, e = keys[at - 2 : at + 3]
        near = mix(*kinds[at - 1 : at + 2])
        own = [
            *(c, b, d, mix(b, c), mix(c, d), mix(a, b), mix(d, e), mix(b, c, d), mix(b, c, a), mix(c, d, e), near),
            *(mix(near, kinds[at - 2], kinds[at + 2]), mix(near, c), mix(0, *keys[first : at + 1]) * (at - first < 6)),
            *(mix(0, *keys[at:last]) * (last - at <= 6), families[at]),
            *((c == b) + 2 * (c == d) + 4 * (c == a) + 8 * (c == e), mix(*families[at - 1 : at + 1], kinds[at]), a, e),
        ]
        place = 0 if end - start == 1 else 1 if at == start else 3 if at == end - 1 else 2
        features += [row(key, number, 10) + place for number, key in enumerate(own)]
    word, size, edges = mix(0, *keys[start:end]), end - start, (start == first) + 2 * (end == last)
    entry, short = lexicon.get(word, 0), min(size, 3)
    known = (entry % OUTSIDE > 0) + 2 * (entry >= OUTSIDE)
    own = [
        *(entry << 8 | min(size, 5), known << 16 | edges << 8 | size),
        ((kinds[start] << 8 | kinds[end - 1]) << 8 | size) << 8 | known,
        *(mix(keys[at], short << 8 | known) for at in (start, end - 1)),
        (entry << 8 | edges) << 8 | short,
        *(mix(keys[at], short << 8 | known) for at in (start - 1, end)),
    ]
    if entry % OUTSIDE:
        before, after = mix(word, keys[start - 1]), mix(word, keys[end])
        own += [word, mix(word, edges), before, after, mix(before, keys[start - 2]), mix(after, keys[end + 1])]
    return weights[features + [row(key, number, 10) for number, key in enumerate(own, 20)]].sum()


def test_the_lattice_finds_the_best_of_all_groupings():
    rng = np.random.default_rng(0)
    for _ in range(40):
        size, weights = int(rng.integers(2, 9)), rng.normal(size=1024 + MAX_WIDTH).astype(np.float32)
        units = np.pad(rng.integers(1, 4, (size, 3)), ((3, 3), (0, 0))).astype(np.uint64)
        links = np.pad(np.full(size - 1, Link.OPEN, np.uint8), (4, 3))
        links[rng.integers(4, size + 3)] = Link.JOINED
        lexicon = {mix(0, *word): int(rng.integers(64)) for word in [*product((1, 2), repeat=2), (3,), (1, 2, 3)]}
        keys, entries = np.array(list(lexicon), np.uint64), np.array([list(lexicon.values())], np.uint8)
        found = np.flatnonzero(Lattice(Linear(weights), KeyMap(keys), entries, 4, units, links).begins())
        spans = [(start, end) for start in range(3, size + 3) for end in range(start + 1, min(start + 4, size + 3) + 1)]
        scores = {span: word_score(weights, units, lexicon, *span) for span in spans}
        choices = product(*([None, at] for at in np.flatnonzero(links == Link.OPEN).tolist()))
        cuts = [[3, *filter(None, choice), size + 3] for choice in choices]
        assert found[3:-2].tolist() == max(cuts, key=lambda one: sum(scores.get(span, -1e9) for span in pairwise(one)))


def trained(sentences, extra_words=()):
    return Tokenizer(train_tokenizer([batch_of("".join(sentence(*tokens) for tokens in sentences))], extra_words))


def words_of(tokenizer, text):
    return tokenizer.read(Chunk(text.encode(), "test", 1)).column(Column.FORM)


def test_words_with_spaces_are_learned_and_keep_one_space_as_typed():
    rng = random.Random(0)
    words = ["học sinh", "đi", "sinh viên", "học", "nhà", "về"]
    numbers = [f"{rng.randrange(1, 99)} {rng.randrange(100, 999)}" for _ in range(60)]
    tokenizer = trained([*rng.sample(words[:3], 3), number, "đi", "nhà~", "."] for number in numbers)
    text = "đi học\r\n sinh sinh viên 7\u202f000 đi nhà."
    assert words_of(tokenizer, text) == ["đi", "học sinh", "sinh viên", "7\u202f000", "đi", "nhà", "."]
    assert b"TokenRange=3:13\n" in tokenizer.read(Chunk(text.encode(), "test", 1)).text
    assert words_of(tokenizer, "học\n\nsinh") == ["học", "sinh"]


def test_words_from_outside_the_treebank_help_where_there_are_no_spaces():
    rng = random.Random(1)
    letters = [chr(0x4E10 + step) for step in range(300)]
    words = ["".join(rng.choices(letters, k=rng.choice([1, 2, 2, 3]))) for _ in range(4000)]
    sentences = [[f"{word}~" for word in [*rng.choices(words[:3000], k=6), "。"]] for _ in range(250)]
    found = [
        len(set(words_of(trained(sentences, extra), "".join(words[3000:3200]))) & set(words[3000:3200]))
        for extra in ((), words)
    ]
    assert found[0] < 100 and found[1] > 150


def stems(rng, count):
    return [
        "".join(rng.choice("bdgkprt") + rng.choice("aeiu") for _ in range(rng.choice([2, 3]))) for _ in range(count)
    ]


def test_new_tokens_are_split_and_respelled_like_those_of_the_treebank():
    tokens = [
        token
        for stem in stems(random.Random(2), 120)
        for token in (
            stem,
            (f"wl{stem}", "w", "l", stem),
            (f"{stem}ßmo", f"{stem}s", "mo"),
            (f"{stem}y", stem, "of", "y"),
        )
    ]
    tokenizer = trained(tokens[at : at + 6] for at in range(0, len(tokens), 6))
    assert split(tokenizer, "Wlkuzita dazupi Kuzitaßmo dazupiy") == "W l kuzita dazupi Kuzitas mo dazupi of y"
    assert split(tokenizer, "w\xadlkuzi\u0301ta @wlkuzita") == "w\xad l kuzi\u0301ta @wlkuzita"


@pytest.mark.parametrize(
    ("form", "words", "pieces"),
    [
        ("dámelo", "da me lo", [("dá", "da"), ("me", "me"), ("lo", "lo")]),
        ("ביתו", "בית_ _של_ _הוא", [("בית", "בית_ _של_"), ("ו", "_הוא")]),
        ("அவருக்கும்", "அவருக்க் உம்", [("அவருக்க", "அவருக்க்"), ("ும்", "உம்")]),
    ],
)
def test_a_token_is_aligned_with_words_that_are_spelled_otherwise(form, words, pieces):
    assert aligned(form, words.split()) == pieces


def test_a_space_that_was_once_missing_splits_no_word():
    slips, habit = [["a", "log~", "in"]] * 2 + [["a", "login"]], [["a", "gon~", "na"]] * 3 + [["a", "gonna"]]
    assert words_of(trained(slips + habit), "login gonna") == ["login", "gon", "na"]


def test_sentences_without_stops_end_by_their_last_letters():
    rng = random.Random(3)
    syllables = [chr(0xB200 + 28 * step) for step in range(40)]

    def words(ending):
        return [rng.choice(syllables) + rng.choice(syllables) + end for end in [*rng.choices("는을에", k=3), ending]]

    tokenizer = trained(words(rng.choice("요줘")) for _ in range(80))
    new = [" ".join(words(ending)) for ending in "줘요요"]
    assert split(tokenizer, " ".join(new)) == " | ".join(new)


def test_a_text_that_is_only_tokens_with_spaces_teaches_print_too():
    text = "".join(
        f"# text = {words}\n" + sentence(*words.split()) for words in ["We saw cca. Ten , yes .", "It is so ."] * 9
    )
    assert split(Tokenizer(train_tokenizer([batch_of(text)])), "We saw cca. Ten, yes.") == "We saw cca. Ten , yes ."


@pytest.fixture(scope="module", params=["of version 0.1.0", "with a vocabulary"])
def eager(request):
    """A tokenizer that ends a token and a sentence wherever it may."""
    section = train_tokenizer([])
    section.arrays["weights"][:] = 1
    if request.param == "of version 0.1.0":
        del section.parts["habits"]
    return Tokenizer(section)


@pytest.mark.parametrize(
    "text",
    [
        *("Buy approx.¦ ten", "Viz tzv.¦ cosi", "See ch.¦ 4", "Am 3.¦ 10.¦ 1990", "Ludvík XIV.¦ vládl", "Ve¦ 3.¦ kole"),
        *("E.¦ M.¦ Forster", "Ask Dr.¦ Who", "It costs 20¦ EUR", "And co.¦, too", "Так т.¦ е.¦ нет"),
    ],
)  # fmt: skip
def test_no_sentence_ends_at_an_abbreviation_a_date_or_an_initial(eager, text):
    places = {found.start() - number for number, found in enumerate(re.finditer("¦", text))}
    starts = set(eager.sentence_starts(text.replace("¦", "")).tolist())
    assert not starts & {
        place + step for place in places for step in (0, 1) if text.replace("¦", "")[place + step] != "."
    }


def test_a_writer_without_capitals_can_end_a_sentence_before_lower_case(eager):
    assert 8 in eager.sentence_starts("we ran. it fell") and 8 not in eager.sentence_starts("We ran. it fell")


@pytest.mark.parametrize(
    "token",
    ["my-shop.co.uk", "VB.NET", "notes.txt", "a.org/b?c=1", "@a_b9", "#2cute", "&#x27;", "&nbsp;", "M.Sc", "a@b.cz"]
)  # fmt: skip
def test_names_on_the_web_stay_whole(eager, token):
    assert words_of(eager, f"({token}), #1") == ["(", token, ")", ",", "#", "1"]


def test_each_item_of_a_list_is_a_sentence():
    text = "Bring\n* a pen\n* some ink\n\nthen\n1) sit\n2) write\n\nit was 3 * 4\n- or so"
    assert (
        split(Tokenizer(), text) == "Bring | * a pen | * some ink | then | 1 ) sit | 2 ) write | it was 3 * 4 - or so"
    )


def test_an_old_model_drops_the_splits_that_were_slips():
    section = train_tokenizer([batch_of(sentence("log~", "in", ("zum", "zu", "dem")) * 6)])
    assert words_of(Tokenizer(section), "login zum") == ["log", "in", "zu", "dem"]
    del section.parts["expansions"].values["has_no_slips"]
    assert words_of(Tokenizer(section), "login zum") == ["login", "zu", "dem"]


def test_a_typo_with_an_apostrophe_is_no_exception_to_its_ending():
    owners = [["a", (f"{noun}'s", noun, "'s")] for noun in ("cat", "dog", "horse", "king")]
    assert words_of(trained([*owners, ["two", "company's"]]), "company's") == ["company", "'s"]


def test_a_missing_apostrophe_splits_no_plural_and_no_other_word():
    owners = [["a", (f"{noun}'s", noun, "'s")] for noun in ("cat", "dog", "horse", "king", "duck", "mill")]
    typos = [[(f"{word}s", word, "s")] for word in ["plumber", *["here", "there", "where"] * 3]]
    assert words_of(trained(owners + typos), "plumbers spheres theres") == ["plumbers", "spheres", "there", "s"]
