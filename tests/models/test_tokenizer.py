import random
import re
import unicodedata
from itertools import groupby

import numpy as np
import pytest
from treebanks import batch_of

import lexparse
from fuzz.targets import FIXTURES
from lexparse.io.formats import text as cutting
from lexparse.io.formats.sources import file_jobs
from lexparse.io.streams.chunks import Chunk
from lexparse.modelfile import read_model
from lexparse.models._linear import Linear
from lexparse.models.tokenizer._segments import Field, Segmenter
from lexparse.models.tokenizer.tokenizer import Tokenizer, train_tokenizer
from lexparse.trees.batch import Column

BITS = [
    *("the", "Dr", "ŽENA", "can't", "İ", "12", "3.5", "你好", "。", "e\u0301", "\u0301", "👩\u200d🔬", "http://a.cz/x"),
    *"#_.,!?()\"-@\\|=<",
    *(" ", " ", " ", "\t", "\n", "\n\n", "\r\n", "\xa0", "\u2028", "\u2029", "\x0c", "\x1f", "\x01", "\x85", "\ufeff"),
]  # fmt: skip


def random_text(rng, bits=BITS, longest=60):
    return "".join(rng.choices(bits, k=rng.randrange(longest)))


def split(tokenizer, text, by_lines=False):
    batch = tokenizer.read(Chunk(text.encode(), "test", 1), by_lines)
    words, offsets = batch.column(Column.FORM), batch.offsets.tolist()
    return " | ".join(" ".join(words[start:end]) for start, end in zip(offsets, offsets[1:], strict=False))


def tokens_of(conllu):
    """The surface tokens, as (form, MISC)."""
    last = 0
    for columns in (line.split("\t") for line in conllu.split("\n") if not line.startswith("#")):
        if len(columns) == 1:
            last = 0
        elif "-" in columns[0] or int(columns[0]) > last:
            last = int(columns[0].split("-")[-1])
            yield columns[1], columns[9]


def plain_pretokens(text):
    def kind(place):
        letter = text[place]
        if place and unicodedata.category(letter) == "Mn" and not text[place - 1].isspace():
            return kind(place - 1)
        is_spaced = letter.isalpha() and letter < "\u3000"
        return None if letter.isspace() else "digit" if letter.isdigit() else "letter" if is_spaced else place

    runs = (list(places) for name, places in groupby(range(len(text)), kind) if name is not None)
    return [(run[0], run[-1] + 1) for run in runs]


def runs_of(text):
    """Between white space, but for invisible characters alone and a byte-order mark in front."""
    runs = (re.sub("^\ufeff[\ufeff\x01]*", "", run) for run in text.split())
    return [run for run in runs if run.strip("\ufeff\x01")]


def plain_runs(text):
    return [found.span() for found in re.finditer(r"\S+", text)]


@pytest.mark.parametrize(("weight", "reference"), [(1, plain_pretokens), (-1, plain_runs)])
def test_the_extreme_segmenters_equal_plain_python(weight, reference):
    """With all weights high a token ends after each piece, and with all low only at white space."""
    rng, model = random.Random(0), Linear(np.full_like(Linear.untrained(4, 0).averaged(), weight))
    for _ in range(300):
        text = random_text(rng, [bit for bit in BITS if not re.search("[\u200d#@]|://|^[.]$", bit)])
        segmenter = Segmenter(model)
        segmenter.cut(text.encode(), True, False)
        rows, spans = segmenter.tokens(), reference(text)
        assert rows[:, [Field.FIRST_CHARACTER, Field.END_CHARACTER]].tolist() == list(map(list, spans))
        assert rows[:, Field.START].tolist() == [len(text[:start].encode()) for start, _ in spans]
        assert rows[:, Field.LINE].tolist() == [text.count("\n", 0, start) for start, _ in spans]
        assert (rows[:, Field.BEGINS_SENTENCE] >= (rows[:, Field.SPACE_BEFORE] == 2)).all()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Smith paid $3,000.50 (e.g. today).", "Dr. Smith paid $ 3,000.50 ( e.g. today ) ."),
        ("Really?! Yes... No.", "Really ?! | Yes ... | No ."),
        ("See http://a.org/x?y=1. Or a.b@c.org, at 10:30.", "See http://a.org/x?y=1 . | Or a.b@c.org , at 10:30 ."),
        ('"Go." J. Novák went\nhome\n\nno stop', '" Go . " | J . Novák went home | no stop'),
        ("他来了。好。", "他 来 了 。 | 好 。"),
    ],
)  # fmt: skip
def test_the_default_rules(text, expected):
    assert split(Tokenizer(), text) == expected


def test_a_line_is_a_sentence_whatever_it_holds():
    assert split(Tokenizer(), "One. Two.\nthree\n\nfour\n", by_lines=True) == "One . Two . | three | four"


def sentence(*tokens):
    """A token is a form, or a form and its words. A final ~ means that no space follows."""
    lines, count = [], 0
    for token in tokens:
        form, *words = (token,) if isinstance(token, str) else token
        misc = "SpaceAfter=No" if form.endswith("~") else "_"
        first = f"{count + 1}-{count + len(words)}" if words else count + 1
        rows = [(first, form.removesuffix("~"), misc), *((count + n, word, "_") for n, word in enumerate(words, 1))]
        lines += [f"{number}\t{word}" + "\t_" * 7 + f"\t{last}\n" for number, word, last in rows]
        count += len(words) or 1
    return "".join(lines) + "\n"


def test_a_treebank_overturns_the_rules_and_teaches_multiword_tokens():
    text = "".join(
        sentence("Viz", "str.", str(n), ("zum", "zu", "dem"), f"{w}~", "-~", "li", (f"{w}'s", w, "'s"), "x~", ";")
        for n, w in enumerate(["cat", "dog", "horse", "mill", "king"] * 3)
    )  # fmt: skip
    tokenizer = Tokenizer(train_tokenizer([batch_of(text)]))
    assert split(tokenizer, "Viz str. 77 Zum bird-li owl's x; Viz") == "Viz str. 77 Zu dem bird - li owl 's x ; | Viz"
    assert tokenizer.read(Chunk(b"zum.", "test", 1)).text.decode().replace("\t_", "").split("\n")[:7] == [
        *("# newpar", "# sent_id = 1-0", "# text = zum.", "1-2\tzum\tSpaceAfter=No|TokenRange=0:3", "1\tzu", "2\tdem"),
        "3\t.\tSpaceAfter=No|TokenRange=3:4",
    ]


def test_a_treebank_without_its_text_is_taken_to_be_spaced_as_print():
    bare = sentence("He", "said", ",", "(", "go", ")", "atd.", "now", ".") * 10
    assert split(Tokenizer(train_tokenizer([batch_of(bare)])), "She, (we) atd. go. He") == "She , ( we ) atd. go . | He"


def test_the_tokenizer_of_a_released_model_still_splits():
    tokenizer = read_model(FIXTURES / "mst-1.model", lambda model: Tokenizer(model.parts["tokenizer"]))
    assert split(tokenizer, "She reads, he sleeps. Go!") == "She reads , he sleeps . | Go !"


def test_the_tokens_and_their_spacing_give_back_any_text(collins):
    rng = random.Random(1)
    for _ in range(300):
        text = random_text(rng, [bit for bit in BITS if bit not in "#_|-="])  # those may be layout
        sentences = collins(text)
        tokens = list(tokens_of("".join(sentence.to_conllu() for sentence in sentences)))
        assert "".join(form + " " * ("SpaceAfter=No" not in misc) for form, misc in tokens).split() == runs_of(text)
        for form, misc in tokens:
            assert text[slice(*map(int, misc.rpartition("=")[2].split(":")))] == form
        for sentence in sentences:
            assert sentence.text == " ".join(runs_of(text[sentence.spans[0][0] : sentence.spans[-1][1]]))


def test_a_file_parses_as_its_text_does_wherever_it_is_cut(collins, write, tmp_path, monkeypatch):
    monkeypatch.setattr(cutting, "LONGEST_STRETCH", 300)
    rng = random.Random(2)
    bits = [bit for bit in BITS if bit not in ("\r\n", "\ufeff")]
    text = "".join(random_text(rng, rng.choice([bits, ["ab", " ", ". A"], ["好"]]), 300) + "\n\n" for _ in range(30))
    path, expected = write("text", text), "".join(sentence.to_conllu() for sentence in collins(text))
    for size in (50, 1000, 1 << 20):
        monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", size)
        collins.parse_files(path, tmp_path / "out", input_format="text")
        assert (tmp_path / "out").read_bytes().decode() == expected
    assert len(list(file_jobs(path, 1, "text", 50, None, None))) > 30


def test_only_a_string_is_text(collins):
    assert collins(" \n") == []
    with pytest.raises(lexparse.LexparseError, match="for a list of words, use parse"):
        collins(["a", "b"])
    with pytest.raises(lexparse.LexparseError, match="<text>:2: a NUL byte"):
        collins("a\n\0")
