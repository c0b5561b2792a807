"""Text as people type it: what cannot be seen, what only looks different, and what must stay whole."""

import io
import random
import re
import sys
import unicodedata

import numpy as np
import pytest
import regex
from udtools.validator import Validator

import lexparse
from lexparse.io.formats.conll import batch_of_words
from lexparse.io.streams.chunks import Chunk
from lexparse.models.tokenizer.plain_text import plain_text
from lexparse.models.tokenizer.tokenizer import Tokenizer, train_tokenizer
from lexparse.sample import SAMPLE_FILES
from lexparse.trees._spelling import Part, spell
from lexparse.trees.batch import Column, Forms, Strings
from lexparse.trees.plain import spellings, visible, without_look_alikes

PLAIN = 'The old farmer doesn\'t find a café. "She reads" (a letter) & sleeps...'
TYPED = [
    "The old far\xadmer does\u200bn’t ﬁnd a cafe\u0301.\u200b “She reads” (a letter) &amp; sleeps…",
    "\ufeffThe \u200eold\u200f farmer doesn&#39;t fi\u200dnd \u2060 ａ café. "
    "&quot;She reads„ (a let\x02ter) & sleeps...",
]
CLUSTERS = [
    *("🇨🇿", "🇩🇪", "👍🏾", "👩\u200d👩\u200d👦", "❤\ufe0f", "❤\ufe0f\u200d🔥", "7\ufe0f\u20e3"),
    *("ทำ", "ที่", "ｶﾞ", "\u0600١", "क्षि"),
    *("🏴\U000e0067\U000e0062\U000e007f", "\u1112\u1161\u11ab", "o\u0323\u0302", "か\u3099", "a", "5", ".", "好", " "),
]  # fmt: skip


def analysis(sentences):
    return [(one.lemmas, one.upos, one.xpos, one.feats, one.heads, one.labels) for one in sentences]


@pytest.mark.parametrize("typed", TYPED)
def test_text_parses_as_its_plain_spelling_and_comes_back_as_typed(guided, typed):
    sentences = guided(typed)
    assert analysis(sentences) == analysis(guided(PLAIN))
    tokens = [typed[start:end] for sentence in sentences for start, end in dict.fromkeys(sentence.spans)]
    assert "".join(tokens) == "".join(typed.replace(" \u2060 ", "").lstrip("\ufeff").split())
    assert "".join(word for sentence in sentences for word in sentence.words) == "".join(tokens)


def test_given_words_parse_as_their_plain_spelling(guided):
    typed = ["The", "-LRB-", "o\xadld", "-RRB-", "\u200bfarmer", "’s", "ﬁsh", "spi\u0301", "…"]
    sentence = guided.parse(typed)
    assert sentence.words == typed
    plain = ["The", "(", "old", ")", "farmer", "'s", "fish", "spí", "..."]
    assert analysis([sentence]) == analysis([guided.parse(plain)])


@pytest.mark.parametrize("form", ["می\u200cخواهم", "👩\u200d🔬", "«", "—", "，", "&nosuch;", "\u200b", "-LRB-x"])
def test_what_belongs_to_a_spelling_is_kept(form):
    assert spellings(form) == (form, form)


def test_the_kernel_passes_over_no_form_that_is_not_plain():
    letters = [chr(code) for code in range(0x20000) if not 0xD800 <= code < 0xE000]
    text, bounds = Strings.pack([f"{letter}a{letter}{letter}" for letter in letters])
    unusual = set(spell(text, np.stack([bounds[:-1], bounds[1:]], axis=1))[2])
    usual = "".join(f"{letter}a{letter}{letter}" for code, letter in enumerate(letters) if code not in unusual)
    assert len(usual) > 100_000 and spellings(usual)[1] == usual


def test_a_model_that_learned_the_typed_spelling_is_given_that():
    text, bounds = Strings.pack(["l’", "’s", "'s"])
    known = spell(text, np.stack([bounds[:-1], bounds[1:]], axis=1))[0][:, Part.WORD]
    batch = batch_of_words([["l’", "’s", "d’"]], "test", [1])
    batch.spell_for(lambda keys: np.isin(keys, known))
    expected = [known[0], known[2], Forms.of_strings(np.empty(0), ["d'"]).keys[0, Part.WORD]]
    assert batch.forms.keys[:, Part.WORD].tolist() == expected


def test_each_plain_character_leads_back_to_what_it_came_from():
    rng = random.Random(0)
    pairs = [("a", "a"), (" ", " "), ("ﬃ", "ffi"), ("e\u0301", "é"), ("b\xad", "b"), ("&lt;", "<"), (" \u200ec", " c")]
    for _ in range(200):
        chosen = rng.choices(pairs, k=rng.randrange(12))
        typed, plain = ("".join(pair[side] for pair in chosen) for side in (0, 1))
        text, origins = plain_text(typed.encode())
        assert text.decode() == plain and len(origins) == len(plain) + 1
        for count in range(len(chosen) + 1):
            typed_end, plain_end = (sum(len(pair[side]) for pair in chosen[:count]) for side in (0, 1))
            assert origins[plain_end] == typed_end


def test_no_token_ends_inside_a_grapheme_cluster():
    rng, section = random.Random(1), train_tokenizer([])
    section.arrays["weights"][:] = 1  # so it cuts wherever it may
    tokenizer = Tokenizer(section)
    for _ in range(300):
        text = "".join(rng.choices(CLUSTERS, k=12))
        conllu = tokenizer.read(Chunk(text.encode(), "test", 1)).text.decode()
        cuts = {int(place) for span in re.findall(r"TokenRange=(\d+):(\d+)", conllu) for place in span}
        assert cuts <= {0, *(cluster.end() for cluster in regex.finditer(r"\X", text))}, ascii(text)
    assert tokenizer.read(Chunk("🇨🇿🇩🇪".encode(), "test", 1)).column(Column.FORM) == ["🇨🇿", "🇩🇪"]


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_line_end_breaks_lines_and_paragraphs(line_end):
    text = "one\ntwo\n\nthree\n* four\n"
    for by_lines in (False, True):
        typed = text.replace("\n", line_end)
        expected, batch = (Tokenizer().read(Chunk(one.encode(), "test", 1), by_lines) for one in (text, typed))
        assert re.sub(rb"\d+", b"", batch.text) == re.sub(rb"\d+", b"", expected.text)
        assert batch.lines.tolist() == [1, 2, 4, 5, 5]
        spans = re.findall(rb"TokenRange=(\d+):(\d+)", batch.text)
        assert [typed[int(start) : int(end)] for start, end in spans] == text.split()


def test_the_validator_accepts_the_parse_of_any_text(write):
    spaced = "1\t10 000\t10 000\tNUM\t_\t_\t2\tnummod\t_\t_\n2\tdogs\tdog\tNOUN\t_\t_\t0\troot\t_\t_\n\n"
    english = next(path for path in SAMPLE_FILES if "english" in str(path))
    parser = lexparse.train([english, write("spaced.conllu", spaced * 9)], system="mst", epochs=1)
    white = [letter for letter in map(chr, range(min(sys.maxunicode, 0x3001))) if letter.isspace()]
    bits = [
        *white,
        *"\x01\x7f\xad\u200b\u202e\ufeff#_|=.…ﬁ",
        "\r\n",
        "\n\n",
        *["10", "000", " ", "doesn’t", "Dogs"] * 6,
    ]
    text = unicodedata.normalize("NFC", "".join(random.Random(2).choices(bits, k=6000)))
    sentences = parser(text)
    assert any(re.search(r"\s", word) for sentence in sentences for word in sentence.words)
    path = write("parsed.conllu", "".join(sentence.to_conllu() for sentence in sentences))
    report = io.StringIO()
    assert Validator(lang="ud", level=2, output=report).validate_files([str(path)]).passed(), report.getvalue()


def test_the_shortcut_for_forms_without_special_characters_changes_nothing():
    letters = [chr(code) for code in (*range(0x2200), *range(0xFB00, 0xFF60), 0x1D400, 0xE0001)]
    for form in [*letters, *(f"a{letter}\u0301" for letter in letters), "-LRB-", "&lt;"]:
        seen = " ".join(visible(form).split()) or form
        assert spellings(form) == (seen, without_look_alikes(seen))
