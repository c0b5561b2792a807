"""Every reader on every way to save a file."""

import bz2
import gzip
import io
import lzma
import random
import re
import unicodedata
import warnings

import pytest
from treebanks import conll

import lexparse
from fuzz.targets import FIXTURES
from lexparse.io.formats.dictionary import read_dictionary
from lexparse.io.formats.grammars import read_lexicon, read_notation
from lexparse.io.formats.sources import batch_jobs, head_choice
from lexparse.io.formats.tagsets import read_tagset
from lexparse.io.heads.tables import read_head_table
from lexparse.io.streams.chunks import MAX_SENTENCE_BYTES, read_text
from lexparse.io.streams.paths import source_of
from lexparse.models.baselines.templates import read_templates
from lexparse.models.tokenizer.tokenizer import Tokenizer
from lexparse.trees.batch import Column

CZECH, FRENCH = ["Příliš", "žluťoučký", "kůň", "šel"], ["Où", "êtes", "garçon", "naïve"]


def sentences(input_format=None):
    def read(path):
        batches = [job() for job in batch_jobs(path, input_format, head_choice(), tokenize=Tokenizer().read)]
        columns = (Column.ID, Column.FORM, Column.XPOS, Column.HEAD)
        cells = [cell for column in columns for batch in batches for cell in batch.column(column)]
        return unicodedata.normalize("NFC", " ".join(cells))

    return read


def rules(statements):
    return [statement.rule for statement in statements]


def each(layout):
    return lambda words: "".join(layout.format(word) for word in words)


def pml(words):
    return "<mdata>\n<s>\n" + each("<m><form>{}</form></m>\n")(words) + "</s>\n</mdata>\n"


READERS = {
    "conll": (sentences(), lambda words: conll((word, "NN", 0) for word in words) * 2),
    "brackets": (sentences(), each("(S (NN {})\n (VB x))\n")),
    "pml": (sentences(), pml),
    "text": (sentences(), each("{}, x.\n\n")),
    "lines": (sentences("lines"), each("{}, x\n")),
    "tokens": (sentences("tokens"), each("{} x\n")),
    "grammar": (lambda path: rules(read_notation(path).statements), each("S -> '{}'\n")),
    "lexicon": (lambda path: rules(read_lexicon(path)), each("{}\tN\n")),
    "head table": (read_head_table, each("{}\tl N;r\n")),
    "dictionary": (read_dictionary, each("{}\tN\n")),
    "tagset": (read_tagset, each("{}\tN\n")),
    "templates": (read_templates, lambda words: "[mst]\n" + each("h.word # {}\n")(words)),
}


def padded(filler):
    return lambda text: (filler + re.sub(r"\n\n|\n$", lambda found: found[0] + filler, text)).encode()


FORMS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "iso8859-2", "latin-1")
    },
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "blank lines": padded("\n\n"),
    "lines of spaces": padded("  \n"),
    "lines of tabs": padded("\t" * 9 + "\n"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode("utf-16")),
    "xz": lambda text: lzma.compress(text.replace("\n", "\r\n").encode("cp1250")),
}


@pytest.mark.parametrize("form", [*FORMS, "standard input"])
@pytest.mark.parametrize("reader", READERS)
def test_each_form_gives_the_clean_result(write, monkeypatch, reader, form):
    read, layout = READERS[reader]
    text = layout(FRENCH if form == "latin-1" else CZECH)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(gzip.compress(text.encode())))))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert read(write("saved", FORMS[form](text)) if form in FORMS else "-") == read(write("clean", text))
    is_guess = form in ("utf-16-le", "utf-16-be", "cp1250", "iso8859-2", "latin-1", "xz")
    assert ["read as" in str(warning.message) for warning in caught] == [True] * is_guess


def test_odd_words(write):
    text = conll((word, "NN", 0) for word in ("#", "_", "10 000"))
    assert sentences()(write("conll", text)).startswith("1 2 3 # _ 10 000")
    assert sentences()(write("text", "_ # x")).startswith("1 2 3 _ # x")
    assert read_dictionary(write("dictionary", "# a comment\n#\tA\n_\tB\n10 000\tC\n")).keys() == {"#", "_", "10 000"}


def test_a_models_words_settle_a_code_page_or_nothing_does(write):
    path = write("text", "x\nv lèto\n".encode("latin-1"))
    with pytest.raises(lexparse.LexparseError, match="text:2: .*could be.*Latin-1, with 'lčto' or 'lèto'.*--encoding"):
        read_text(path)
    for word, page in (("lčto", "Windows-1250"), ("lèto", "Latin-1")):
        with pytest.warns(UserWarning, match=f"read as {page}"):
            assert word in read_text(source_of(path, None, vocabulary=lambda words: [w == word for w in words]))  # noqa: B023
    assert "lиto" in read_text(source_of(path, "cp1251"))


def test_the_option_overrules(run, write, collins, tmp_path):
    collins.save(tmp_path / "m")
    assert "\tÃ©\t" in run("parse", "-m", "m", write("a", "é"), "--from", "tokens", "--encoding", "latin-1").stdout
    assert "unknown encoding" in run("parse", "-m", "m", "a", "--encoding", "odd", code=1).stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Привет, как дела? Всё хорошо.".encode("koi8-r"), "1: .*not UTF-8"),
        ("žluťoučký kůň\n".encode() * 3 + "kůň".encode("cp1250"), "4: byte 0xf9 is not UTF-8"),
        (random.Random(0).randbytes(100_000), r"\d+: a NUL byte"),
        (b"%PDF-1.4\n", " this PDF is damaged"),
        (gzip.compress(b"a\n" * 1000)[:-9], r"\d+: cannot read on"),
        (b"# sent_id = 1\n" + b"1\t" * MAX_SENTENCE_BYTES, "1: no sentence ends within 8 MB"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_refused(write, content, message):
    with pytest.raises(lexparse.LexparseError, match=f"bad:{message}"):
        sentences()(write("bad", content))


def test_a_folder_is_its_files_in_order(write, tmp_path):
    (tmp_path / "folder" / "sub").mkdir(parents=True)
    for layer in "amw":
        write(f"folder/tiny.{layer}", (FIXTURES / f"tiny.{layer}").read_bytes())
    paths = [write("folder/b.conll", conll([("b", "N", 0)])), write("folder/sub/a.mrg", "(S (N a))")]
    write("folder/.hidden", "x"), write("folder/README", "Prose.")
    with pytest.warns(UserWarning, match="left out: README$"):
        assert sentences()(tmp_path / "folder") == sentences()([*paths, FIXTURES / "tiny.a"])


@pytest.mark.parametrize("line", ["VP\tr NP,l", "VP\tr NP,l VP", "l;VP\tr NP"])
def test_a_head_table_in_another_layout_is_refused(line, write):
    assert read_head_table(write("good", "PRN\tl ,|:;r ,\n")) == {"PRN": [(False, {",", ":"}), (True, {","})]}
    with pytest.raises(lexparse.LexparseError, match="bad:1: expected a category"):
        read_head_table(write("bad", line))


def test_a_dictionary_with_its_columns_swapped_is_refused(collins, write, tmp_path):
    with pytest.raises(lexparse.LexparseError, match="words: the model has none of its tags"):
        collins.parse_files(write("input", "A blorp."), tmp_path / "output", dictionary=write("words", "ADV\tblorp\n"))


@pytest.mark.parametrize("lead", ["", "a", "ab"])
def test_a_whole_text_is_never_cut_inside_a_character(write, lead):
    text = lead + "한국어한국어한국어 " * 30_000
    assert read_text(write("large", text)) == text
