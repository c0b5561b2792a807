"""`lexparse batch`, with a real scheduler and worker processes on loopback."""

import gzip
import io
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
import zipfile
from contextlib import suppress

import fsspec
import pandas as pd
import psutil
import pytest

import lexparse
from fuzz.targets import FIXTURES
from lexparse.integrations.dask.access import Access
from lexparse.integrations.dask.folder import Folder
from lexparse.sample import SAMPLE_FILES

MODEL = FIXTURES / "guided-1.model"
SMALL = ("-m", MODEL, "-o", "out", "--shard-size", 0.02)
TREES = SAMPLE_FILES[0].read_bytes()
TEXT = "".join(f"Příliš žluťoučký kůň číslo {number} úpěl. She reads a letter.\n\n" for number in range(1500))


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def start(*arguments, cwd=None):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.Popen(command, cwd=cwd, stderr=subprocess.DEVNULL, start_new_session=True)


def kill(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class Cluster:
    def __init__(self, folder):
        quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        self._quiet, note = quiet, folder / "scheduler.json"
        self.processes = [start("distributed.cli.dask_scheduler", *quiet, "--port", 0, "--scheduler-file", note)]
        wait_until(lambda: note.exists() and note.read_text().strip().endswith("}"))
        self.address = json.loads(note.read_text())["address"]

    def add_worker(self):
        command = ("distributed.cli.dask_worker", self.address, *self._quiet, "--no-nanny", "--nthreads", 1)
        self.processes.append(start(*command))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            kill(process)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.add_worker()
        yield cluster


@pytest.fixture
def batch(run, cluster):
    return lambda *arguments, code=0: run("batch", *SMALL, "--scheduler", cluster.address, *arguments, code=code).stderr


def shards(tmp_path):
    return sorted((tmp_path / "out").glob("part-*"))


def joined(tmp_path):
    assert {path.name for path in (tmp_path / "out").glob(".*")} <= {".finished.json"}
    return b"".join(path.read_bytes() for path in shards(tmp_path))


def parsed(tmp_path, *paths, model=MODEL, **options):
    lexparse.load(model).parse_files(paths, tmp_path / "parsed", **options)
    return (tmp_path / "parsed").read_bytes()


@pytest.mark.filterwarnings("ignore:.*read as")
def test_the_shards_are_the_bytes_of_parse(batch, write, tmp_path):
    paths = [
        *(write("a", TREES * 9), write("b.gz", gzip.compress(TEXT.encode("cp1250"))), write("empty", "")),
        *(FIXTURES / "tiny.a", write("c", "(S (N a)\n (V b))\n" * 4000), write("d", "word " * 600)),
    ]
    messages = batch(*paths, "--confidence")
    assert "read as Windows-1250" in messages and "d:1: a sentence of more than 512 words" in messages
    assert joined(tmp_path) == parsed(tmp_path, *paths, confidence=True) and len(shards(tmp_path)) > 12
    contents = json.loads((tmp_path / "out" / ".finished.json").read_text())
    assert [name for entry in contents for name in entry["shards"]] == [path.name for path in shards(tmp_path)]
    batch(*paths, "--gzip")
    assert gzip.decompress(joined(tmp_path)) == parsed(tmp_path, *paths)
    batch(*paths, "--to", "parquet")
    frame = pd.read_parquet(tmp_path / "out")
    expected = pd.read_parquet(io.BytesIO(parsed(tmp_path, *paths, output_format="parquet")))
    pd.testing.assert_frame_equal(frame.assign(sentence=frame["sentence"].rank(method="dense").astype(int)), expected)


def test_a_rerun_does_only_what_is_missing_or_changed(batch, write, tmp_path):
    path = write("input", TREES * 9)
    batch(path)
    count, own = len(shards(tmp_path)), write("out/notes.txt", "mine")
    shards(tmp_path)[1].unlink()
    assert f"written: 1, already there: {count - 1}, outdated: 0" in batch(path)
    write("input", TREES * 8 + b"mayor".join(TREES.rsplit(b"baker", 1)))
    assert f"written: 1, already there: {count - 1}, outdated: 1" in batch(path)
    assert joined(tmp_path) == parsed(tmp_path, path)
    write("input", TREES * 4)
    assert "already there: 0" in batch(path, "-m", FIXTURES / "mst-1.model")
    assert joined(tmp_path) == parsed(tmp_path, path, model=FIXTURES / "mst-1.model") and own.exists()


def test_what_is_unreadable_is_named_and_the_rest_is_done(batch, write, tmp_path):
    paths = [write("bad", TREES * 4 + b"1\tx\n\n" + TREES * 4), write("cut.gz", gzip.compress(TREES)[:-20])]
    messages = batch(*paths, "nowhere", write("good", TREES), code=1)
    assert "failed: 3" in messages and f"bad:{4 * TREES.count(10) + 1}: expected 10" in messages
    assert "cut.gz:1: cannot read on" in messages and "nowhere: No such file" in messages
    assert len(shards(tmp_path)) >= 3 and shards(tmp_path)[-1].read_bytes() == parsed(tmp_path, tmp_path / "good")
    assert not (tmp_path / "out" / ".finished.json").exists()
    assert "Bad sentences skipped: 1" in batch(paths[0], "--on-error", "skip")
    with pytest.warns(UserWarning, match="skipped"):
        assert joined(tmp_path) == parsed(tmp_path, paths[0], on_error="skip")


def test_urls_and_patterns(batch, write, tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("texts/a.gz", gzip.compress(TREES))
        for layer in "amw":
            archive.write(FIXTURES / f"tiny.{layer}", f"texts/tiny.{layer}")
    paths = [write("b1.txt", "One."), write("b2.txt", "Two.")]
    batch(f"zip://texts::{tmp_path}/all.zip", f"file://{tmp_path}/b*.txt", "b?.txt", "-o", (tmp_path / "out").as_uri())
    names = re.findall(rb"# newdoc id = (.*)\n", output := joined(tmp_path))
    assert [name.decode() for name in names] == [
        f"{tmp_path.name}/b1.txt",
        f"{tmp_path.name}/b2.txt",
        "b1.txt",
        "b2.txt",
    ]
    unnamed = re.sub(rb"# newdoc id = .*\n", b"", output)
    assert unnamed == parsed(tmp_path, SAMPLE_FILES[0], FIXTURES / "tiny.a", *paths, *paths)
    assert "must be shared storage" in batch("b1.txt", "-o", "memory://out", code=1)
    assert "is part of the input" in batch(".", code=1) and "is part of the input" in batch("out/*", code=1)


def test_a_remote_shard_is_whole_or_absent():
    folder = Folder("memory://shards", Access())
    with pytest.raises(OSError, match="cut"), folder.writing("a") as stream:
        stream.write(b"half")
        raise OSError("cut")
    with folder.writing("b") as stream:
        stream.write(b"whole")
        assert not folder.has("b")
    assert fsspec.filesystem("memory").cat("/shards/*") == {"/shards/b": b"whole"}


def test_a_killed_worker_loses_and_doubles_nothing(write, tmp_path):
    path = write("input", TEXT * 20)
    with Cluster(tmp_path) as cluster:
        cluster.add_worker()
        client = start("lexparse", "batch", path, *SMALL, "--scheduler", cluster.address, cwd=tmp_path)
        wait_until(lambda: shards(tmp_path) and any((tmp_path / "out").glob(".*.part")))
        kill(cluster.processes[1])
        before = len(shards(tmp_path))
        cluster.add_worker()
        assert client.wait(120) == 0
    assert before < len(shards(tmp_path)) and joined(tmp_path) == parsed(tmp_path, path)


def test_a_local_cluster_listens_on_loopback_and_a_killed_run_goes_on(run, write, tmp_path):
    path = write("input", TEXT * 20)
    client = start("lexparse", "batch", path, *SMALL, "--workers", 2, cwd=tmp_path)
    try:
        wait_until(lambda: shards(tmp_path))
        processes = [psutil.Process(client.pid), *psutil.Process(client.pid).children(recursive=True)]
        sockets = [one for process in processes for one in process.net_connections() if one.status == "LISTEN"]
    finally:
        kill(client)
    assert len(sockets) >= 3 and {one.laddr.ip for one in sockets} == {"127.0.0.1"}
    before = len(shards(tmp_path))
    assert f"already there: {before}," in run("batch", path, *SMALL, "--workers", 2).stderr
    assert before < len(shards(tmp_path)) and joined(tmp_path) == parsed(tmp_path, path)


def records(count):
    texts = ("She reads a letter. The dog sleeps.", 'He said "no",\r\nand left.', None, "Žena čte.")
    return [
        {"id": f"{9007199254740993000 + number:022}", "text": texts[number % 4], "n": number, "tags": [f"t{number}"]}
        for number in range(count)
    ]


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.filterwarnings("ignore:.*empty text", "ignore:.*skipped")
def test_records_outlive_a_killed_worker_and_a_restart(run, write, tmp_path):
    given = records(12_000)
    given[7]["text"] = "Supercalifragilistic expialidocious dogs. " * 4000  # far longer than a shard
    path = write("input", json_lines(given[:50]) + "{broken\n" + json_lines(given[50:]))
    with Cluster(tmp_path) as cluster:
        command = ("batch", path, *SMALL, "--scheduler", cluster.address, "--to", "jsonl", "--rejects", "bad")
        cluster.add_worker()
        client = start("lexparse", *command, cwd=tmp_path)
        try:
            wait_until(lambda: len(shards(tmp_path)) > 2 and any((tmp_path / "out").glob(".*.part")))
            kill(cluster.processes[1])
            before = len(shards(tmp_path))
            cluster.add_worker()
            wait_until(lambda: len(shards(tmp_path)) > before + 2)
        finally:
            kill(client)
        messages = run(*command).stderr
    assert "written: 0" not in messages and "already there: 0" not in messages and "skipped: 1\n" in messages
    lines = [json.loads(line) for line in joined(tmp_path).splitlines()]
    ids = [sentence["sent_id"] for line in lines for sentence in line.pop("sentences")]
    assert lines == given and len(set(ids)) == len(ids) > 12_000
    assert (tmp_path / "bad").read_text() == "{broken\n"
    assert joined(tmp_path) == parsed(tmp_path, path, output_format="jsonl", on_error="skip")


@pytest.mark.filterwarnings("ignore:.*empty text", "ignore:.*has no effect")
def test_each_kind_of_corpus_and_a_changed_field(batch, write, tmp_path):
    frame = pd.DataFrame(records(600)).rename(columns={"text": "said"})
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", frame.to_csv(index=False, sep=";"))
        archive.writestr("b.parquet", frame.to_parquet())
    vertical = write("c", ('<doc id="d">\n' + "<s>\nDogs\nsleep\n</s>\n" * 300 + "</doc>\n") * 9)
    paths = tmp_path / "all.zip", vertical
    batch(*paths, "--text-field", "said", "--to", "vertical")
    assert joined(tmp_path) == parsed(tmp_path, *paths, text_field="said", output_format="vertical")
    assert all(shard.read_bytes().endswith(b"</doc>\n") for shard in shards(tmp_path)) and len(shards(tmp_path)) > 6
    text = json_lines(records(600))
    batch(write("d", text), "--to", "csv")
    assert "written: 1, " in batch(write("d", text.replace('"n": 0,', '"n": "0",')), "--to", "csv")
    table = pd.concat(pd.read_csv(shard, dtype=str) for shard in shards(tmp_path))
    assert table["doc_id"].unique().tolist() == [one["id"] for one in records(600) if one["text"]]


def test_an_unreachable_scheduler(run, write):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        result = run("batch", write("input", TREES), *SMALL, "--scheduler", address, code=1)
    assert f"cannot reach the scheduler at {address}" in result.stderr
