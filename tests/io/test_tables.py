"""Tables as people have them: no header is guessed silently, and no row is dropped uncounted."""

import csv
import io
import json
import random
import warnings

import pandas as pd
import pytest

import lexparse
from fuzz.samples import ods, ods_parts, xlsx, xlsx_parts, zipped

TEXTS = ["The bus was late.", "We waited, and waited.", "Nobody came."]


@pytest.fixture
def records(mst, write, tmp_path):
    """The records of a file without their sentences. A warning that the test does not expect fails it."""

    def read(name, content=None, **options):
        path = tmp_path / name if content is None else write(name, content)
        mst.parse_files(path, tmp_path / "out.jsonl", threads=1, only="tokens", **options)
        lines = [
            json.loads(line, parse_constant=pytest.fail) for line in (tmp_path / "out.jsonl").read_bytes().splitlines()
        ]
        return [{name: value for name, value in line.items() if name != "sentences"} for line in lines]

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield read


def column(records, name="text"):
    return [record[name] for record in records]


def table(rows, **dialect):
    csv.writer(text := io.StringIO(), **dialect).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("name", ["a.csv", "input"])
@pytest.mark.parametrize("dialect", [{}, {"sep": "\t"}, {"sep": ";"}, {"quoting": csv.QUOTE_ALL}])
@pytest.mark.parametrize("index", [None, ["x", "y", "z"], [[1, 1, 2], [1, 2, 1]]])
def test_an_index_without_a_name_is_no_text(records, name, dialect, index):
    content = pd.DataFrame({"text": TEXTS}, index=index).to_csv(**dialect)
    assert column(records(name, content)) == column(records("b.csv", content, text_field="text")) == TEXTS


def test_a_value_that_looks_like_a_name_makes_no_header(records):
    content = pd.DataFrame({"type": ["comment", "post", "comment"], "txt": TEXTS}).to_csv()
    with pytest.raises(lexparse.LexparseError, match="a.csv:1: cannot tell .* 'type', 'txt'"):
        records("a.csv", content)
    assert column(records("a.csv", content, text_field="txt"), "txt") == TEXTS


def test_without_a_header_each_row_is_a_record_and_the_advice_says_how(records):
    rng = random.Random(0)
    for _ in range(60):
        width, delimiter = rng.randint(1, 3), rng.choice(",;\t")
        place, texts = rng.randrange(width), rng.choices(TEXTS, k=rng.randint(1, 5))
        rows = [[text if at == place else rng.randint(1, 3) for at in range(width)] for text in texts]
        content = table(rows, delimiter=delimiter)
        with pytest.raises(lexparse.LexparseError, match=f"not a header; .* --text-field {place + 1}$"):
            records("a.csv", content)
        assert column(records("a.csv", content, text_field=str(place + 1)), str(place + 1)) == texts, content


def test_a_number_may_still_name_a_column(records):
    assert column(records("a.csv", pd.Series(TEXTS).to_csv(), text_field="0"), "0") == TEXTS
    assert column(records("a.csv", pd.DataFrame(enumerate(TEXTS)).to_csv(index=False), text_field="1"), "1") == TEXTS


def test_doubt_about_a_header_is_a_warning_with_its_flag(records):
    with pytest.warns(UserWarning, match="a.csv:1: this line is read as the header.*--text-field 3"):
        records("a.csv", table([number, "comment", text] for number, text in enumerate(TEXTS)))
    with pytest.warns(UserWarning, match="a.csv:1: this line is read as a record; .* --text-field text"):
        assert len(records("a.csv", table([["id", "text"], *enumerate(TEXTS)]), text_field="2")) == 4


def test_a_column_of_numbers_is_not_the_text(records):
    assert column(records("a.csv", table([["review", "comment"], *enumerate(TEXTS)])), "comment") == TEXTS


def test_a_missing_text_in_one_column_is_a_record(records):
    with pytest.warns(UserWarning, match="1 record has an empty text, first on line 3"):
        found = records("a.csv", pd.DataFrame({"text": ["Hi.", None, "Bye."]}).to_csv(index=False))
    assert [(record["id"], record["text"]) for record in found] == [("1", "Hi."), ("2", ""), ("3", "Bye.")]


@pytest.mark.parametrize(("row", "kind"), [(",\n", "empty rows"), ("id,text\n", "repeats of the header")])
def test_rows_that_are_no_records_are_counted(records, row, kind):
    with pytest.warns(UserWarning, match=f"a.csv:3: {kind} .* left out: 2"):
        assert len(records("a.csv", f"id,text\n1,Hi.\n{row}2,Ho.\n{row}")) == 2


RECORDS = [{"id": number, "text": text} for number, text in enumerate(TEXTS, 1)]


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize(
    "value",
    [RECORDS, TEXTS, {"count": 3, "data": {"items": RECORDS}}, {"texts": TEXTS}, pd.DataFrame(RECORDS).to_dict()],
    ids=["records", "strings", "wrapped", "wrapped strings", "columns"],
)
def test_json_of_any_shape(records, value, indent):
    found = records("a.json", json.dumps(value, indent=indent))
    assert [record.get("text") or record["texts"] for record in found] == TEXTS


def test_a_json_array_in_chunks_of_any_size(records, monkeypatch):
    given = [{"id": number, "text": 'é😀 \\ "' * (1 + number % 50), "n": [1e-5, True, None]} for number in range(120)]
    for size in (64, 1000):
        monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", size)
        assert records("a.json", json.dumps(given), input_format="json") == given


def test_a_record_with_a_list_is_not_unwrapped(records):
    record = {"id": 1, "text": "Hi.", "replies": RECORDS}
    assert records("a.json", json.dumps(record, indent=1)) == records("b", json.dumps(record)) == [record]


def test_two_lists_need_a_choice(records):
    content = json.dumps({"old": RECORDS[:1], "new": RECORDS})
    with pytest.raises(lexparse.LexparseError, match="which list .* 'old', 'new'; give --text-field"):
        records("a.json", content)
    with pytest.warns(UserWarning, match=r"left out: 'old' \(1\)"):
        assert records("a.json", content, text_field="new.text") == RECORDS


@pytest.mark.parametrize(
    ("end", "cause"),
    [("", "is it cut off"), (',\n{"text": x}]', "a.json:3: not JSON"), (",\n7]", "a.json:3: expected an object")],
)
def test_broken_json_names_its_line(records, end, cause):
    with pytest.raises(lexparse.LexparseError, match=cause):
        records("a.json", '[\n{"text": "Hi."}' + end)


def test_prose_under_the_name_of_json_gets_a_warning(records):
    with pytest.warns(UserWarning, match="does not begin as a .json file does"):
        records("a.json", "// exported today\n" + json.dumps(RECORDS))


def test_numbers_that_json_lacks_become_null(records):
    assert records("a", '{"id": 1, "text": "Hi.", "n": [NaN, Infinity, -Infinity]}')[0]["n"] == [None] * 3


def test_half_a_character_costs_only_itself(mst, records):
    with pytest.warns(UserWarning, match="1 record has half of a character.* line 2"):
        assert len(records("a", '{"text": "Hi."}\n{"text": "Cut \\ud83d off."}\n')) == 2
    with pytest.warns(UserWarning, match="half of a character"):
        assert mst("Cut \ud83d off")[0].spans == [(0, 3), (4, 5), (6, 9)]


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_a_sheet_is_read_as_its_csv(records, workbook):
    rows = [
        [],
        [None, "Survey"],
        [None, "id", "text", "score"],
        [None, 7, "Two\nlines.", 0.5],
        [None, "007", "=1", None],
    ]
    with pytest.warns(UserWarning, match=r"input:3: this line is read as the header"):
        found = records("input", workbook({"S": rows}))
    assert found == [{"id": "7", "text": "Two\nlines.", "score": "0.5"}, {"id": "007", "text": "=1", "score": ""}]


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_each_sheet_is_read_or_named(records, workbook):
    sheets = {"Key": [["a", "b"], [1, 2]], "May": [["text"], ["Hi."]], "None": [], "June": [["text"], ["Ho."]]}
    with pytest.warns(UserWarning, match="sheets without the column 'text' are left out: 'Key';"):
        found = records("input", workbook(sheets))
    assert [tuple(record.values()) for record in found] == [("1", "Hi.", "May"), ("2", "Ho.", "June")]


def test_a_workbook_that_would_fill_the_memory_or_is_encrypted_is_refused(records):
    parts = xlsx_parts({"S": [["text"], ["Hi."]]})
    parts["xl/worksheets/0.xml"] = parts["xl/worksheets/0.xml"].replace('"A2"', '"XFD1048576"')
    with pytest.raises(lexparse.LexparseError, match="column 16,384 and row 1,048,576, past the limit"):
        records("a.xlsx", zipped(parts))
    parts = ods_parts({"S": [["text"], [None], ["Hi."]]})
    parts["content.xml"] = parts["content.xml"].replace(
        "-row><table:table-cell/", '-row table:number-rows-repeated="99999999"><table:table-cell/'
    )
    with pytest.raises(lexparse.LexparseError, match="column 1 and row 100,000,001, past the limit"):
        records("a.ods", zipped(parts))
    with pytest.raises(lexparse.LexparseError, match="is encrypted"):
        records("a.ods", zipped(ods_parts({}) | {"META-INF/manifest.xml": "<manifest:encryption-data/>"}))


def test_a_parquet_data_set_keeps_its_partitions(records, tmp_path):
    pd.DataFrame({"text": TEXTS, "city": ["New York", "Oslo", "Oslo"]}).to_parquet(
        tmp_path / "set", partition_cols=["city"]
    )
    for name, content in (("_metadata", b"PAR1\x15"), ("_common_metadata", b"PAR1\x15"), ("_SUCCESS", b"")):
        (tmp_path / "set" / name).write_bytes(content)
    found = records("set")
    assert column(found) == TEXTS and column(found, "city") == ["New York", "Oslo", "Oslo"]


def test_a_data_frame_has_the_columns_of_csv(mst, write, tmp_path):
    mst.parse_files(write("a", text := "I didn't go. The bus was late."), tmp_path / "out.csv")
    frame, written = lexparse.data_frame(mst(text)), pd.read_csv(tmp_path / "out.csv")
    assert list(frame) == list(written) and frame[["start", "end"]].equals(written[["start", "end"]])


@pytest.mark.parametrize(("name", "nearest"), [("out.tsv", "tsv"), ("out.json", "jsonl"), ("out.xlsx", "csv")])
def test_an_output_named_as_another_format_gets_a_warning(mst, write, tmp_path, name, nearest):
    with pytest.warns(UserWarning, match=f"{name} is written as CoNLL-U.* --to {nearest}"):
        mst.parse_files(write("a", "Hi."), tmp_path / name)
    assert "# text = Hi.\n" in (tmp_path / name).read_text()
