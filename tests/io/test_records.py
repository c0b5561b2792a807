"""Reading JSON Lines, CSV, TSV and Parquet."""

import csv
import datetime
import gzip
import importlib
import io
import json
import random
import re
import warnings
import zipfile

import pyarrow as pa
import pytest
from pyarrow import parquet

import lexparse
from lexparse.util.files import ZSTD

RECORDS = [
    {"id": "007", "text": 'She said "no"; he left, alone.\r\n\r\nThe café closed.', "stars": "4"},
    {"id": "9007199254740993123", "text": "Dogs sleep.\tCats don't.", "stars": "-1"},
    {"id": "c 3", "text": "Ok", "stars": "a, b"},
]
zstd = importlib.import_module(ZSTD)


def table(records=RECORDS, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([list(records[0]), *(record.values() for record in records)])
    return text.getvalue()


def json_lines(records=RECORDS):
    return "".join(json.dumps(record) + "\n" for record in records)


def parquet_bytes(records=RECORDS):
    parquet.write_table(pa.Table.from_pylist(records), stream := io.BytesIO(), row_group_size=2)
    return stream.getvalue()


def zipped(**files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.fixture
def parsed(mst, write, tmp_path):
    def parse(content, name="input", output="out", **options):
        mst.parse_files(write(name, content), tmp_path / output, **options)
        text = (tmp_path / output).read_bytes().decode()
        return [json.loads(line) for line in text.splitlines()] if output.endswith(".jsonl") else text

    return parse


def reference(parser, records):
    """Each text parsed by itself."""
    blocks = []
    for number, record in enumerate(records, 1):
        conllu = "".join(sentence.to_conllu() for sentence in parser(record["text"]))
        comments = f"# newdoc id = {record['id']}\n# meta::stars = {record['stars']}\n"
        blocks.append(comments * bool(conllu) + conllu.replace("# sent_id = 1-", f"# sent_id = 1-{number}-"))
    return "".join(blocks)


FORMS = {
    "jsonl": json_lines(),
    "jsonl from Windows": ("\n" + json_lines().replace("\n", "\r\n\r\n")).encode("utf-8-sig"),
    "csv": table(),
    "semicolons": table(delimiter=";"),
    "tabs in UTF-16": table(delimiter="\t").encode("utf-16"),
    "all quoted": table(quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
    "Windows-1252": table().encode("cp1252"),
    "Excel's hint": "sep=;\r\n" + table(delimiter=";"),
    "empty rows": ",,\r\n" + table().replace(",4\r\n", ",4\r\n,,\r\n\r\n") + ",,\r\n",
    "title": "Reviews of May,,\r\n,,\r\n" + table(),
    "bare title": "Reviews\n" + table(delimiter=";"),
    "empty columns": re.sub('(stars|4|-1|b")\r\n', "\\1,,\r\n", table()),
    "joined": table(RECORDS[:1]) + "\ufeff" + table(RECORDS[1:]),
    "parquet": parquet_bytes(),
    "gzip": gzip.compress(table().encode()),
    "zstd": zstd.compress(json_lines(RECORDS[:1]).encode()) + zstd.compress(json_lines(RECORDS[1:]).encode()),
    "zip": zipped(**{"a.csv": table()}),
}


@pytest.mark.filterwarnings("ignore:.*read as")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_each_text_as_if_alone(mst, parsed, monkeypatch, tmp_path, form):
    assert parsed(FORMS[form]) == reference(mst, RECORDS)
    content = FORMS[form].encode() if isinstance(FORMS[form], str) else FORMS[form]
    pipe = io.BufferedReader(type("Pipe", (io.BytesIO,), {"seekable": lambda self: False})(content))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe))
    mst.parse_files("-", tmp_path / "piped")
    assert (tmp_path / "piped").read_bytes().decode() == reference(mst, RECORDS)


@pytest.mark.filterwarnings("ignore:.*empty text")
@pytest.mark.parametrize("layout", [json_lines, table, parquet_bytes])
def test_random_texts_in_batches_of_any_size(mst, parsed, monkeypatch, layout):
    bits = ["the", "Dog", "can't", "好", "😀", "TokenRange=1:2", *'.,"#|=_', *[" "] * 6, "\n", "\n\n", "\r\n", "\u2028"]
    rng = random.Random(0)
    texts = ["".join(rng.choices(bits, k=rng.choice([0, 1, 5, 30]))) for _ in range(150)]
    records = [{"id": f"d{number}", "text": text, "stars": "1"} for number, text in enumerate(texts)]
    expected = reference(mst, records)
    for size in (900, 1 << 20):
        monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", size)
        assert parsed(layout(records)) == expected


def test_a_long_cell_is_one_document_in_several_batches(mst, parsed):
    long = {"id": "long", "text": " \n" * 40_000 + "Supercalifragilistic expialidocious dogs. " * 4000, "stars": "2"}
    records = [RECORDS[0], long, RECORDS[2]]
    assert parsed(table(records)) == reference(mst, records)
    lines = parsed(table(records), output="out.jsonl")
    assert [(line["id"], len(line["sentences"])) for line in lines] == [
        (one["id"], len(mst(one["text"]))) for one in records
    ]
    assert re.findall("</?doc", parsed(table(records), output="out.vert")) == ["<doc", "</doc"] * 3


def test_values_come_back_as_typed(parsed, tmp_path):
    record = '{"id": 12345678901234567890123, "text": "Hi.", "price": 1.10, "big": 1e400, "tags": [{"a": null}, true], '
    record += '"note": "two\\nlines \\ud83d", "sentences": 3'
    parsed(record + "}", output="out.jsonl")
    assert (
        (tmp_path / "out.jsonl")
        .read_text()
        .startswith(record.replace('"sentences', '"doc_sentences') + ', "sentences"')
    )
    assert parsed(record + "}").startswith("# newdoc id = 12345678901234567890123\n# meta::price = 1.10\n")
    assert next(lexparse.read(tmp_path / "out")).doc_fields["note"] == "two\nlines \ud83d"


def test_an_id_of_another_name_is_read_back(parsed, tmp_path):
    [line] = parsed("key,text\n007,Hi\n", output="out.jsonl", id_field="key")
    assert line["key"] == next(lexparse.read(tmp_path / "out.jsonl")).doc_id == "007"


def test_parquet_keeps_its_types(mst, write, parsed, tmp_path):
    records = [{"id": 2**62 + 1, "text": "Hi.", "day": datetime.date(2020, 1, 2), "label": [1.5], "n": None}]
    mst.parse_files(write("in", parquet_bytes(records)), tmp_path / "out.parquet")
    row = parquet.read_table(tmp_path / "out.parquet").to_pylist()[0]
    assert (row["doc_id"], row["day"], row["doc_label"]) == (str(2**62 + 1), datetime.date(2020, 1, 2), [1.5])
    [line] = parsed(parquet_bytes(records), output="out.jsonl")
    assert line.items() >= (records[0] | {"day": "2020-01-02"}).items()
    with pytest.raises(lexparse.LexparseError, match="input: cannot read this as Parquet"):
        parsed(parquet_bytes()[:-20])


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("Review ID,Review Text,Title\nr1,Hi,No\n", {}, ("r1", "Hi")),
        ("text,description\nHi,No\n", {}, ("1", "Hi")),
        ("a,b\nx,Hi\n", {"text_field": "b", "id_field": "a"}, ("x", "Hi")),
        ("x,Hi\n", {"text_field": "2", "id_field": "1"}, ("x", "Hi")),
        ('id, text\nx, "Hi, you"\n', {"input_format": "csv"}, ("x", "Hi, you")),
        ("text\nHi, you\n", {"input_format": "csv"}, ("1", "Hi, you")),
        ('id\ttext\nx\t"Hi" you\n', {}, ("x", '"Hi" you')),
        ('id\ttext\nx\t"Hi\ny\tyou"\n', {}, ("x", '"Hi')),
        ('{"_id": 0, "post": {"said": "Hi"}}', {"text_field": "post.said"}, ("0", "Hi")),
        ('{"review": 5, "comment": "Hi"}', {}, ("1", "Hi")),
        ('{"said": "Hi"}', {}, ("1", "Hi")),
    ],
)
def test_the_fields_are_found_or_named(parsed, content, options, expected):
    assert re.search(r"newdoc id = (.*)\n(?:#.*\n)*?# text = (.*)", parsed(content, **options)).groups() == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,body,comment\n1,a,b\n", {}, "name one of 'id', 'body', 'comment' with --text-field"),
        ("id,kind,said\n1,comment,b\n", {}, "name one of 'id', 'kind', 'said' with --text-field"),
        ('{"q": "a", "r": "b"}', {}, "name one of 'q', 'r' with --text-field"),
        (parquet_bytes([{"q": "a", "r": "b"}]), {}, "name one of 'q', 'r' with --text-field"),
        (table(), {"text_field": "txt"}, "--text-field names 'txt', but the fields are 'id', 'text', 'stars'"),
        (json_lines(), {"id_field": "key"}, "--id-field names 'key'"),
    ],
    ids=range(6),
)
def test_doubt_about_the_fields_is_an_error(parsed, content, options, message):
    with pytest.raises(lexparse.LexparseError, match=f"input:1: .*{message}"):
        parsed(content, **options)


def test_empty_texts_are_counted_and_keep_their_records(parsed):
    records = [
        {"id": number, "text": text} for number, text in enumerate(["Hi.", None, "", " \n", float("nan"), "Bye."])
    ]
    with pytest.warns(UserWarning, match="input: 4 records have an empty text, first on line 2"):
        lines = parsed(json_lines(records), output="out.jsonl")
    assert [(line["id"], len(line["sentences"])) for line in lines] == list(enumerate([1, 0, 0, 0, 0, 1]))


def test_a_document_a_line(parsed):
    with pytest.warns(UserWarning, match="1 record has an empty text"):
        conllu = parsed("nice cup\n\nIt broke. I cried.\n", input_format="documents")
    assert re.findall("# (?:newdoc id|text) = (.*)", conllu) == ["1", "nice cup", "3", "It broke.", "I cried."]


GOOD = {"jsonl": ("", '{"id": "é", "text": "Hi."}\n'), "csv": ("id,text\n", "é,Hi.\n")}


@pytest.mark.parametrize(
    ("kind", "bad", "cause"),
    [
        ("jsonl", b'{"id": "x", "text": "Hi\n', "not JSON"),
        ("jsonl", b'{"text": "a"} {"text": "b"}\n', "more follows"),
        ("jsonl", b'["Hi"]\n', "expected an object"),
        ("jsonl", b'{"id": "x"}\n', "no field 'text'"),
        ("jsonl", b'{"text": ["Hi"]}\n', "is not text"),
        ("jsonl", b'{"text": "Hi \\u0000"}\n', "NUL"),
        ("jsonl", b'{"text": "Hi \xff"}\n', "byte 0xff is not UTF-8"),
        ("jsonl", b'{"text": "Hi", "a": %b}\n' % (b"[" * 200 + b"]" * 200), "nested more than"),
        ("csv", b"x,Hi, you\n", "expected 2 cells, as the header has, found 3"),
        ("csv", b"x\n", "expected 2 cells"),
        ("csv", b'x,"Hi\n', "a quote is never closed"),
        ("csv", b'x,"Hi "you""\n', "is not doubled"),
        ("csv", b"x,Hi \xff\n", "byte 0xff is not UTF-8"),
    ],
    ids=range(13),
)
def test_a_broken_record_names_its_line_and_costs_only_itself(parsed, tmp_path, kind, bad, cause):
    header, good = (text.encode() for text in GOOD[kind])
    content, line = header + good * 6 + bad + good * 3, 7 + bool(header)
    with pytest.raises(lexparse.LexparseError, match=f"input:{line}: .*{cause}"):
        parsed(content)
    with pytest.warns(UserWarning, match=f"input:{line}: .*skipped"):
        conllu = parsed(content, rejects=tmp_path / "rejects")
    assert conllu.count("# newdoc id = é\n") == conllu.count("\n\n") == 9
    assert (tmp_path / "rejects").read_bytes() == header + bad


def test_an_archive_is_a_folder_and_ids_differ_across_files(parsed):
    files = {
        "b/2.jsonl": '{"text": "Two."}',
        "a.csv.gz": gzip.compress(b"text\nOne.\n"),
        "__MACOSX/._a": "x",
        ".x": "x",
    }
    conllu = parsed(zipped(**files, **{"c.parquet": parquet_bytes([{"text": "Three."}])}), "all.zip")
    expected = ["1", "1-1-0", "One.", "2-1", "2-1-0", "Two.", "3-1", "3-1-0", "Three."]
    assert re.findall("# (?:newdoc id|sent_id|text) = (.*)", conllu) == expected


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.zip", zipped(a="Hi.")[:-10], "not a whole ZIP archive"),
        ("a.zip", zipped(a="Hi. " * 99).replace(b"a\xf3", b"a\xf4", 1), "cannot read on"),
        ("a", zipped(a="Hi.", b="Ho."), "has 2 files"),
        ("a.xlsx", zipped(**{"[Content_Types].xml": ""}), "an office document"),
        ("a", zstd.compress(b"Hi. " * 99)[:-3], "cannot read on"),
    ],
    ids=range(5),
)
def test_a_bad_archive_is_named(parsed, name, content, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        parsed(content, name)


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zst"])
def test_compressed_output_reads_back(mst, write, tmp_path, suffix):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mst.parse_files(write("in", table()), path := tmp_path / f"out.jsonl.{suffix}")
    assert not path.read_bytes().startswith(b"{") and next(lexparse.read(path, input_format="jsonl")).doc_id == "007"
