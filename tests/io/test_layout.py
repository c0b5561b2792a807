"""Layout: headings, lists, wraps, pages, quoted mail, markup and footnote marks. `|` ends a sentence."""

import random
import re
import textwrap

import pytest

from lexparse.errors import LexparseError
from lexparse.io.formats.text import text_chunks
from lexparse.io.layout._sections import Sign, suspect_sections
from lexparse.io.layout.footnotes import footnote_marks
from lexparse.io.layout.inline import without_markup
from lexparse.io.layout.prose import prose_of
from lexparse.io.streams.chunks import Chunk
from lexparse.models.tokenizer.tokenizer import Tokenizer
from lexparse.trees.batch import Column

LONG = "The keepers had been feeding the young otters for weeks with"
BITS = [
    *("Otters", "swim", "in", LONG, "fast.", "3", "[4]", "²", "ře-", "好", "é", "“", "…", "\xad", "&amp;",),
    *("(a) ", "Page 2"),
    *("<b>", "</b>", "<br>", "<!--", "-->", "**", "_", "`", "[x](a/b)", "> ", "## ", "|", "- ", "---", "-"),
    *(" ", " ", " ", "\n", "\n", "\n\n", "\r\n", "\r", "\f", "\u2029", "\xa0"),
]  # fmt: skip


def read(text, layout="auto", kind="typed"):
    return Tokenizer(layout=layout).read(Chunk(text.encode(), "test", 1, kind=kind))


def split(text, *options):
    batch = read(text, *options)
    words, offsets = batch.column(Column.FORM), batch.offsets.tolist()
    return " | ".join(" ".join(words[start:end]) for start, end in zip(offsets, offsets[1:], strict=False))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Diet\nOtters eat fish and crabs all year.", "Diet | Otters eat fish and crabs all year ."),
        ("The Life of the River Otter\nIt swims.", "The Life of the River Otter | It swims ."),
        ("Dear Ann,\nThe otters are back at the old mill.", "Dear Ann , | The otters are back at the old mill ."),
        ("## Diet\nfish\n\nHome\n====\nholts", "Diet | fish | Home | holts"),
        (
            "nice pool\nthe rooms were clean\nWe slept well\nno lift",
            "nice pool | the rooms were clean | We slept well | no lift",
        ),
        ("Do this:\n(a) wash it\n(b) dry it", "Do this : | ( a ) wash it | ( b ) dry it"),
        ("Do this:\ni. wash it\nii. dry it\n• Rest", "Do this : | i . wash it | ii . dry it | • Rest"),
        ("| Pup | Age |\n|---|--:|\n| Ida | 2 |", "Pup | Age | Ida | 2"),
        ("> We met at\n> the mill.\n>\n>> Who\nI did.", "We met at the mill . | Who | I did ."),
        (
            "The otters were care-\nfully fed by Anglo-\nIrish keepers.",
            "The otters were carefully fed by Anglo-Irish keepers .",
        ),
        (f"{LONG}\n\nlive fish. They grew.", f"{LONG} live fish . | They grew ."),
        (f"{LONG}\n\n- 7 -\n\nlive fish.", f"{LONG} live fish ."),
        ("They grew.\n\n7\n\n\fThey left.\n\n\f8\n\nWe wept.\n\n9\n\n\f", "They grew . | They left . | We wept ."),
        ("It swam.<br/><p class='a'>It <i>di</i>ved.</p><script>a = 1</script>", "It swam . | It dived ."),
        ("It swam and<br>dived.", "It swam and dived ."),
        ("**Go.** See [the *new* map](http://a.org/(b)) in `x`.![y](y.png)", "Go . | See the new map in x ."),
        ("She read _Tarka the Otter_ twice.", "She read Tarka the Otter twice ."),
        (
            "They swam.3 They dived.[4][5] They ate.¹² [6] Then",
            "They swam . 3 | They dived . [ 4 ] [ 5 ] | They ate . ¹² [ 6 ] | Then",
        ),
    ],
)  # fmt: skip
def test_layout_is_read_unless_it_is_turned_off(text, expected):
    assert split(text) == expected != split(text, "none")


@pytest.mark.parametrize(
    "text",
    [
        *("We drove to\nOslo that night.", "They swam,\nand dived,\nand ate all the fish that we had brought."),
        *("Good value\n\nwe will come again.", f"{LONG}\n\nlive fish. they grew.", f"{LONG}\u2029\n\nlive fish."),
        *("Send <NAME> 2*3*4 of snake_case_names and __init__ *sigh*", "a <b and c> d", ">100 came", "#1 fan"),
        *("See Fig.3 It has 5 km² and 2.5 Hz, a[1] too.", "It was\n\n1999\n\nThen we left."),
    ],
)  # fmt: skip
def test_what_only_looks_like_layout_is_left_alone(text):
    assert read(text).text == read(text, "none").text


@pytest.mark.parametrize("width", [32, 45, 72, 100])
def test_wrapping_changes_no_sentence(width):
    rng = random.Random(width)
    words = [
        "the",
        "otter",
        "swam",
        "past",
        "Loch",
        "Ness",
        "and",
        "a",
        "Scottish",
        "keeper",
        "watched",
        "12",
        "herons",
        "from",
        "beside",
        "Inverness",
    ]
    sentences = [f"Then {' '.join(rng.choices(words, k=rng.randrange(4, 25)))} again." for _ in range(60)]
    paragraphs = [" ".join(sentences[at : at + 4]) for at in range(0, 60, 4)]
    assert split("\n\n".join(textwrap.fill(text, width) for text in paragraphs)) == split("\n\n".join(paragraphs))


def test_a_wrap_is_no_space_in_a_script_without_spaces():
    assert prose_of("他们昨天看\n见了。".encode()).text.decode() == "他们昨天看见了。"


def test_the_vocabulary_tells_a_word_s_own_hyphen():
    text, known = b"It is well-\nknown that they some-\ntimes sleep.", {"well", "known", "some", "times", "sometimes"}
    assert (
        prose_of(text, "typed", lambda word: 3 * (word in known)).text == b"It is well-known that they sometimes sleep."
    )


def test_offsets_and_lines_are_those_of_the_typed_text():
    text = "# Zoë\r\n> The <b>ot</b>ters were care-\r\n> fully fed.[2]"
    batch = read(text)
    spans = [text[int(start) : int(end)] for start, end in re.findall(rb"TokenRange=(\d+):(\d+)", batch.text)]
    assert spans == ["Zoë", "The", "ot</b>ters", "were", "care-\r\n> fully", "fed", ".", "[", "2", "]"]
    assert batch.lines.tolist() == [1, 2, 2, 2, 2, 3, 3, 3, 3, 3]
    assert b"# text = The otters were carefully fed.[2]\n" in batch.text
    assert Tokenizer().sentence_starts(text).tolist() == [2, 9]


def test_markup_is_text_in_what_a_document_s_reader_hands_over():
    assert split("Type <b> or _x_.[1] Go", "auto", "blocks") == split("Type <b> or _x_.", "none") + " [ 1 ] | Go"
    assert split("> It was care-\nful.", "auto", "printed") == "> It was careful ."


def test_the_screen_passes_over_nothing_that_a_step_would_change():
    rng = random.Random(0)
    bits = [bit for bit in BITS if not re.search("[\n\r\u2029]", bit)]
    for _ in range(1500):
        text = "So " + "".join(rng.choices(bits, k=rng.randrange(8)))
        signs = sum(signs for _, _, signs in suspect_sections(text.encode()))
        assert signs & Sign.MARKUP or without_markup(text) == text
        assert signs & Sign.FOOTNOTE or not footnote_marks(text)


def test_any_text_reads_alike_wherever_it_is_cut_and_each_token_is_found_in_its_span():
    rng, tokenizer = random.Random(1), Tokenizer()
    for _ in range(400):
        text = "".join(rng.choices(BITS, k=rng.randrange(40)))
        whole = tokenizer.read(Chunk(text.encode() + b"\n", "test", 1)).text
        assert b"".join(tokenizer.read(chunk).text for chunk in text_chunks(text.encode(), "test")) == whole, repr(text)
        done = 0
        for form, start, end in re.findall(r"(?m)^\d+\t([^\t]+)\t.*TokenRange=(\d+):(\d+)", whole.decode()):
            typed = iter(span := text[int(start) : int(end)])
            assert done <= int(start) and all(letter in typed for letter in form) and span[-1] == form[-1], repr(text)
            done = int(end)


def test_an_unknown_layout_is_refused():
    with pytest.raises(LexparseError, match="layout"):
        Tokenizer(layout="html")
