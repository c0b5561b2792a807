"""JSON Lines, CSV and vertical output, and reading every output back."""

import csv
import json
import random
import re
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import lexparse
from fuzz.targets import FIXTURES
from lexparse.cli import main
from lexparse.io.formats.writers._rows import Kind, find_values, render_rows
from lexparse.io.formats.writers.cells import csv_cell, unguarded
from lexparse.io.formats.writers.words import packed
from lexparse.sample import SAMPLE_FILES
from lexparse.tasks.conversion import convert

ODD = ["=1+1", "+x", "@me", "-2+3", "-5", "-", "'=a", "'s", '"', 'a"b', ",", "<s>", "&amp;", "\\", "_", "#", "\x01"]
RECORDS = [
    {"id": "007", "text": 'She said "no", and he can\'t go.\n\nDogs sleep.', "label": "=cmd", "a b": "x\ty\nz"},
    {"id": "b", "text": "The farmer's dog <sleeps> & eats.", "label": "-1", "a b": '"'},
]


@pytest.fixture
def records(write):
    return write("in.jsonl", "".join(json.dumps(record) + "\n" for record in RECORDS))


def test_the_kernels_equal_plain_python():
    rng = random.Random(0)
    texts = ["".join(rng.choices("=+-@'\",\t\r\n\\<>&.0015aé|", k=rng.randrange(5))) for _ in range(5000)]
    text, spans = packed([one.encode() for one in texts])
    spans[0], texts[0] = -1, ""

    def rendered(kind):
        rows, bounds = render_rows([(b"<", text, spans, kind)], len(texts), b">")
        return [rows[start:end].decode() for start, end in zip(bounds, bounds[1:], strict=False)]

    for kind, plain in ((Kind.RAW, str), (Kind.XML, escape), (Kind.CSV, csv_cell)):
        assert rendered(kind) == [f"<{plain(one)}>" for one in texts]
    assert [unguarded((next(csv.reader([csv_cell(one)])) or [""])[0]) for one in texts] == texts
    assert [json.loads(row[1:-1]) for row in rendered(Kind.JSON_STRING)] == [None, *texts[1:]]
    numbers = [one if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", one) else None for one in texts]
    assert rendered(Kind.JSON_NUMBER) == [f"<{one or 'null'}>" for one in numbers]
    assert rendered(Kind.EXTRA_NUMBER) == [f"<{one}>" if one else ">" for one in numbers]
    found = [
        text[start:end].decode() if start >= 0 else None for start, end in find_values(text, spans, b"0", ord("|"))
    ]
    assert found == [next((part[1:] for part in one.split("|") if part[:1] == "0"), None) for one in texts]
    with pytest.raises(ValueError, match="do not fit"):
        render_rows([(b"", b"a", np.array([[0, 2]], np.int32), Kind.RAW)], 1, b"")


@pytest.mark.parametrize("suffix", ["conllu", "jsonl", "csv", "vert", "parquet"])
def test_each_output_reads_back_as_the_same_sentences(guided, records, tmp_path, suffix):
    guided.parse_files(records, tmp_path / f"out.{suffix}", confidence=True)
    (tmp_path / f"out.{suffix}").rename(tmp_path / "unnamed")
    expected = [one for record in RECORDS for one in guided(record["text"], confidence=True)]
    sentences = list(lexparse.read(tmp_path / "unnamed"))
    exact = ("text", "spans") if suffix in ("conllu", "jsonl") else ("spans",) * (suffix == "csv")
    for name in ("words", "lemmas", "upos", "xpos", "feats", "heads", "labels", *exact):
        assert [getattr(one, name) for one in sentences] == [getattr(one, name) for one in expected]
    assert sentences[0].head_probabilities == pytest.approx(expected[0].head_probabilities, abs=0.006)
    assert [one.doc_id for one in sentences] == ["007", "007", "b"]
    assert [list(one.doc_fields.values()) for one in sentences[1:]] == [["=cmd", "x\ty\nz"], ["-1", '"']]


@pytest.mark.parametrize("output_format", ["jsonl", "csv", "vertical", "conllx", "parquet"])
def test_a_treebank_and_odd_words_survive(mst, write, tmp_path, output_format):
    mst.parse_files(write("odd", " ".join(ODD)), tmp_path / "odd.conllu", input_format="tokens")
    convert([*SAMPLE_FILES, tmp_path / "odd.conllu"], tmp_path / "out", output_format=output_format)
    before, after = lexparse.read([*SAMPLE_FILES, tmp_path / "odd.conllu"]), list(lexparse.read(tmp_path / "out"))
    assert [(one.words, one.heads, one.labels) for one in after] == [
        (one.words, one.heads, one.labels) for one in before
    ]
    assert after[-1].words == ODD
    if output_format == "vertical":
        ElementTree.fromstring("<all>" + (tmp_path / "out").read_text("utf-8").replace("\x01", "") + "</all>")


def test_csv_has_no_formula_and_pandas_gets_the_words_back(mst, write, tmp_path):
    mst.parse_files(write("odd", " ".join(ODD)), tmp_path / "out.csv", input_format="tokens")
    words = pd.read_csv(tmp_path / "out.csv")["word"]
    assert words.tolist()[:8] == ["'=1+1", "'+x", "'@me", "'-2+3", "-5", "-", "''=a", "'s"]
    assert words.str.replace(r"^'('*[=+@\t\r-])", r"\1", regex=True).tolist() == ODD


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_field_that_comes_late_is_not_lost(mst, records, write, tmp_path, suffix):
    later = write("later.jsonl", '{"id": "c", "text": "Hi", "label": "x", "late": [1]}')
    with pytest.warns(UserWarning, match="no field 'late'"):
        mst.parse_files([records, later], tmp_path / f"out.{suffix}")
    frame = getattr(pd, f"read_{suffix}")(tmp_path / f"out.{suffix}")
    assert frame.iloc[-1][["doc_id", "doc_label", "other_fields"]].tolist() == ["c", "x", '{"late": [1]}']
    with pytest.raises(lexparse.LexparseError, match="began without documents"):
        mst.parse_files([write("plain", "Hi."), records], tmp_path / f"out.{suffix}")


def test_a_conllu_document_spans_batches(write, tmp_path, monkeypatch):
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", 100)
    sentence = "1\tHi\t_\t_\t_\t_\t0\troot\t_\t_\n\n"
    text = sentence + "".join(f"# newdoc id = {name}\n# meta::k = {name}!\n" + sentence * 2000 for name in "ab")
    convert([write("in", text)] * 2, tmp_path / "out", output_format="jsonl")
    lines = [json.loads(line) for line in (tmp_path / "out").read_text().splitlines()]
    assert [(line.get("id"), line.get("k"), len(line["sentences"])) for line in lines] == [
        *((None, None, 1), ("a", "a!", 2000), ("b", "b!", 2000))
    ] * 2


def governors(*arguments):
    result = CliRunner().invoke(main, ["governors", "-m", str(FIXTURES / "guided-1.model"), *map(str, arguments)])
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize(("suffix", "delimiter"), [("tsv", "\t"), ("csv", ",")])
@pytest.mark.parametrize("options", [(), ("--chunks", "*")])
def test_the_governors_load_in_pandas_with_their_documents(records, tmp_path, suffix, delimiter, options):
    governors(records, "-o", tmp_path / f"out.{suffix}", *options)
    frame = pd.read_csv(tmp_path / f"out.{suffix}", sep=delimiter).drop_duplicates(["sentence", "position"])
    assert "".join(frame["word"]) == "".join("".join(record["text"] for record in RECORDS).split())
    assert frame[["doc_id", "a b"]].drop_duplicates().to_numpy().tolist() == [
        [one["id"], one["a b"]] for one in RECORDS
    ]
    governors(records, "-o", tmp_path / f"sum.{suffix}", "--sum", "--cutoff", 0)
    assert '"' in pd.read_csv(tmp_path / f"sum.{suffix}", sep=delimiter)["word"].tolist()


def test_the_governors_other_outputs_and_rejects(records, tmp_path):
    records.write_text(records.read_text() + "{oops\n")
    result = governors(records, "--to", "jsonl", "--rejects", tmp_path / "bad")
    lines = [json.loads(line) for line in result.stdout.splitlines()]
    assert [(line["id"], line["label"], line["sentence"]) for line in lines][1:] == [("007", "=cmd", 2), ("b", "-1", 3)]
    assert (tmp_path / "bad").read_text() == "{oops\n" and result.stderr.endswith("skipped: 1\n")
    assert re.findall("# newdoc id = (.*)", governors(records, "--on-error", "skip").stdout) == ["007", "b"]


def test_tsv_has_the_cells_of_csv_and_reads_back(mst, write, tmp_path):
    path = write("in", '{"id": "=a", "text": "She said \\"no\\", twice.", "note": "a\\tb,\\nc"}')
    for name in ("csv", "tsv"):
        mst.parse_files(path, tmp_path / name, output_format=name)
    assert pd.read_csv(tmp_path / "tsv", sep="\t").equals(pd.read_csv(tmp_path / "csv"))
    assert "\t,\t" in (tmp_path / "tsv").read_text() and next(lexparse.read(tmp_path / "tsv")).doc_id == "=a"


def test_a_sentence_keeps_its_page(write, tmp_path):
    path = write("in", "# sent_id = a\n# page = 3\n1\tHi\t_\t_\t_\t_\t0\troot\t_\t_\n")
    for name, expected in (("out.jsonl", '"page": 3, '), ("out.vert", '<s id="a" page="3">')):
        lexparse.convert(path, tmp_path / name)
        assert expected in (tmp_path / name).read_text()
