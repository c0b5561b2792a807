"""In a folder or an archive no file is missed without notice, and each is a document with its name."""

import errno
import json
import os
import re

import pandas as pd
import pytest

import lexparse
from fuzz.samples import zipped

FILES = {"a.txt": "She reads a letter. The dog sleeps.\n", "sub/b.txt": "The farmer sings.\n"}
NAMES = ["texts/a.txt", "texts/sub/b.txt"]


@pytest.fixture
def folder(tmp_path, write):
    (tmp_path / "texts" / "sub").mkdir(parents=True)
    for name, text in FILES.items():
        write(f"texts/{name}", text)
    return tmp_path / "texts"


@pytest.fixture
def names(mst, tmp_path):
    def parse(*paths, **options):
        mst.parse_files(paths, tmp_path / "out", **options)
        return re.findall("# newdoc id = (.*)", (tmp_path / "out").read_text())

    return parse


@pytest.mark.parametrize("extension", ["conllu", "jsonl", "csv", "parquet", "vert"])
def test_each_format_names_the_file_of_each_sentence(mst, folder, tmp_path, extension):
    mst.parse_files(folder, output := tmp_path / f"out.{extension}")
    assert [sentence.doc_id for sentence in lexparse.read(output)] == [NAMES[0], *NAMES]


def test_a_long_file_is_one_document(mst, folder, write, tmp_path, monkeypatch):
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", 400)
    write("texts/a.txt", "\n" * 900 + "The dog sleeps.\n\n" * 200)
    mst.parse_files(folder, tmp_path / "out.jsonl")
    records = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
    assert [(record["id"], len(record["sentences"])) for record in records] == list(zip(NAMES, (200, 1), strict=True))


def test_a_document_begins_after_its_skipped_sentences(names, folder, write):
    write("texts/a.txt", "Bad \0 byte. " + "Very bad. " * 9 + "\n\nThe dog sleeps.\n\nIt does.\n")
    with pytest.warns(UserWarning, match="a NUL byte"):
        assert names(folder, on_error="skip") == NAMES


def test_files_that_are_listed_are_named_only_beside_documents(names, folder, write):
    listed = [str(folder / name) for name in FILES]
    assert names(*listed) == []
    assert names(write("all.zip", zipped(FILES)), listed[0]) == ["all.zip/a.txt", "all.zip/sub/b.txt", listed[0]]
    assert names(listed[0], page := write("c.html", "<p>Hi.")) == [listed[0], str(page)]


def test_records_in_a_folder_get_the_field_file(mst, folder, write, tmp_path):
    write("texts/a.txt", "id,text\n7,Hi.\n")
    mst.parse_files(folder, tmp_path / "out.csv")
    assert pd.read_csv(tmp_path / "out.csv", dtype=str).iloc[0][["doc_id", "file"]].tolist() == ["7", NAMES[0]]


def test_linked_folders_are_read_and_each_once(names, folder, tmp_path):
    (folder / "sub").rename(tmp_path / "elsewhere")
    (folder / "sub").symlink_to(tmp_path / "elsewhere")
    (folder / "zz").symlink_to(tmp_path / "elsewhere")
    (folder / "again").symlink_to(folder)
    assert names(folder) == NAMES


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("Thumbs.db", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "a file of Windows"),
        ("data.bin", bytes(range(256)), "this is not text"),
        ("cut.zip", b"PK\x03\x04", "not a whole ZIP archive"),
        ("link", None, "the target of this link is not there"),
    ],
    ids=range(4),
)
def test_a_file_that_cannot_be_read_stops_the_run_or_is_passed_over(names, folder, write, name, content, cause):
    write(f"texts/{name}", content) if content else (folder / name).symlink_to(folder / "away")
    with pytest.raises(lexparse.LexparseError, match=f"{name}:.*{cause}"):
        names(folder)
    with pytest.warns(UserWarning, match=f"{name}:.*{cause}.*skipped"):
        assert names(folder, on_error="skip") == NAMES


def test_a_folder_that_cannot_be_listed_is_an_error(names, folder, monkeypatch):
    scandir = os.scandir

    def refusing(path):
        if str(path).rstrip("/").endswith("sub"):
            raise OSError(errno.EACCES, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    with pytest.raises(lexparse.LexparseError, match="sub/: Permission denied"):
        names(folder)


def test_an_empty_file_is_named(names, folder, write):
    write("texts/empty.txt", "")
    with pytest.warns(UserWarning, match="empty.txt: the file has no prose"):
        assert names(folder) == NAMES
