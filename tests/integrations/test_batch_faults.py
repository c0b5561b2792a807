"""`batch` removes a finished shard only when it has seen, without any error, that the input is gone or changed.

The shards are parsed in this thread, without a cluster, so that a run's calls to the file system come in one order.
"""

import builtins
import errno
import gzip
import io
import os
import shutil
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from itertools import count
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

import lexparse
from fuzz.samples import docx, paragraph, zipped
from fuzz.targets import FIXTURES
from lexparse.cli import main
from lexparse.cli.batch import command
from lexparse.integrations.dask import failures, running, worker
from lexparse.integrations.dask.batch import parse_in_shards

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PARSER = lexparse.load(FIXTURES / "mst-1.model")


@pytest.fixture
def batch(tmp_path, monkeypatch):
    class Client:
        loop, status = None, "running"

        def nthreads(self):
            return {"worker": 1}

        def submit(self, task, key):
            future = Future()
            future.key = key
            future.set_result(task())
            return future

    class Finished(list):
        add, __next__ = list.append, lambda self: self.pop(0)

    @contextmanager
    def connected(address, workers, equipment):
        equipment.setup(None)
        monkeypatch.setattr(worker, "get_worker", lambda: SimpleNamespace(plugins={"model": equipment}))
        yield Client(), "model"

    monkeypatch.setattr(running, "connected", connected)
    monkeypatch.setattr(running, "as_completed", lambda loop: Finished())
    monkeypatch.setattr(worker, "_collect_warnings", lambda: None)
    monkeypatch.setattr(failures, "FIRST_PAUSE", 0)
    monkeypatch.chdir(tmp_path)
    return lambda *paths, **options: parse_in_shards(paths, "out", model=PARSER, retries=0, **options)


@pytest.fixture
def corpus(tmp_path, write):
    for folder in ("in/sub", "disk/folder", "more"):
        (tmp_path / folder).mkdir(parents=True)
    write("in/a.txt", "She reads a letter.\n\n" * 3)
    write("in/sub/b.gz", gzip.compress(b"The dog sleeps.\n"))
    write("in/c.zip", zipped({"1.txt": "A baker waits.", "2.docx": docx(paragraph("Owls hunt."))}))
    write("disk/d.txt", "The cat hides.\n"), write("disk/folder/e.csv", "id,text\n1,Mice run.\n")
    write("more/f.txt", "The farmer sings.\n"), write("more/g.txt", "The mayor left.\n")
    (tmp_path / "in/d.txt").symlink_to(tmp_path / "disk/d.txt")
    (tmp_path / "in/linked").symlink_to(tmp_path / "disk/folder")
    for layer in "amw":
        shutil.copy(FIXTURES / f"tiny.{layer}", tmp_path / "in")
    return "in", "more/*.txt"


def shards():
    return {entry.name: entry.inode() for entry in os.scandir("out") if entry.name.startswith("part-")}


@contextmanager
def failing_call(number, code, lasts):
    """Makes the call with that number fail, and if it `lasts` all later ones. Gives a list of those that did."""
    calls, failed, real_open = count(), [], builtins.open

    def check(path):
        if isinstance(path, str | os.PathLike) and ".py" not in str(path) and "/lexparse/" not in str(path):
            call = next(calls)
            if call == number or (lasts and call > number):
                failed.append(path)
                raise OSError(code, os.strerror(code), str(path))

    class File(io.FileIO):
        def readinto(self, buffer):
            check(self.name)
            return super().readinto(buffer)

    def guarded(function):
        return lambda path, *rest, **named: check(path) or function(path, *rest, **named)

    def opening(path, mode="r", *rest, **named):
        check(path)
        return io.BufferedReader(File(path)) if mode == "rb" else real_open(path, mode, *rest, **named)

    with pytest.MonkeyPatch.context() as patch:
        for name in ("stat", "lstat", "scandir", "listdir", "readlink", "mkdir", "remove", "unlink", "replace"):
            patch.setattr(os, name, guarded(getattr(os, name)))
        patch.setattr(builtins, "open", opening)
        patch.setattr(io, "open", opening)
        yield failed


@pytest.mark.parametrize(
    ("code", "lasts", "on_error"),
    [(errno.EIO, False, "stop"), (errno.EACCES, False, "skip"), (errno.ESTALE, True, "skip")],
)
def test_no_fault_at_any_call_costs_a_shard(batch, corpus, code, lasts, on_error):
    assert batch(*corpus, on_error=on_error).written == 9
    before, noticed = shards(), 0
    for number in count():
        with failing_call(number, code, lasts) as failed, suppress(lexparse.LexparseError, OSError):
            noticed += bool(batch(*corpus, on_error=on_error).failures)
        assert shards() == before, (number, failed)
        if not failed:
            break
    assert number > 60 and noticed > 30
    assert batch(*corpus, on_error=on_error).kept == 9


def test_a_changed_file_keeps_its_shard_until_the_new_one_is_written(batch, write):
    for number in count():
        write("a.txt", "She reads.\n")
        batch("a.txt")
        write("a.txt", "He sings.\n")
        with failing_call(number, errno.ENOSPC, False) as failed, suppress(lexparse.LexparseError, OSError):
            batch("a.txt")
        assert shards(), (number, failed)
        if not failed:
            break
    assert number > 10 and [sentence.words[0] for sentence in lexparse.read("out")] == ["He"]


@pytest.mark.parametrize("given", ["in", "file://{}/in", "in/**/*"])
@pytest.mark.parametrize("away", ["disk/d.txt", "disk/folder"])
def test_a_link_whose_disk_is_away_costs_nothing(batch, corpus, tmp_path, given, away):
    assert batch(given.format(tmp_path)).written == 7
    before = shards()
    os.rename(away, "away")
    assert "the target of this link is not there" in batch(given.format(tmp_path)).failures[0]
    assert shards() == before and not os.path.exists("out/.finished.json")


def test_an_emptied_file_keeps_its_shards_and_a_deleted_one_does_not(batch, corpus, write):
    batch("more")
    before = shards()
    write("more/g.txt", "")
    assert "g.txt: it gives no text now" in batch("more").failures[0] and shards() == before
    os.remove("more/g.txt")
    assert batch("more").outdated == 1 and os.path.exists("out/.finished.json")


@pytest.mark.parametrize("content", [b"", b"\xd0\xcf\x11\xe0" + bytes(99)])
def test_a_new_file_without_text_is_no_failure(batch, corpus, write, content):
    batch("more", on_error="skip")
    write("more/Thumbs.db", content), write("more/f.txt", "Another text.\n")
    outcome = batch("more", on_error="skip")
    assert (outcome.failures, outcome.skipped, len(shards())) == ([], bool(content), 2)


def test_shards_without_the_names_of_their_files_are_kept(batch, corpus):
    batch("more/f.txt", "more/g.txt")
    with pytest.warns(UserWarning, match="2 of the kept shards do not name their files"):
        assert batch("more").kept == 2


def test_a_renamed_file_gets_its_new_name(batch, corpus):
    batch("more")
    os.rename("more/g.txt", "more/h.txt")
    assert batch("more").written == 1
    assert [sentence.doc_id for sentence in lexparse.read("out")] == ["more/f.txt", "more/h.txt"]


def test_later_options_reach_the_workers_and_the_names(batch, corpus):
    batch("more")
    assert batch("more", only="tokens").outdated == 2
    assert all(b"\troot\t" not in open(f"out/{name}", "rb").read() for name in shards())  # noqa: SIM115


def test_the_layout_and_abbreviations_reach_the_workers_and_the_names(batch, write):
    write("a.txt", "The **dog** sleeps.\n")
    batch("a.txt")
    model = lexparse.load(FIXTURES / "mst-1.model", layout="none")
    assert parse_in_shards("a.txt", "out", model=model).outdated == 1 and "*" in next(lexparse.read("out")).text
    model = lexparse.load(FIXTURES / "mst-1.model", layout="none", abbreviations=["Dept."])
    assert parse_in_shards("a.txt", "out", model=model).outdated == 1


def test_given_heads_are_kept(batch, write):
    write("a", "1\tThe\t_\t_\t_\t_\t0\troot\t_\t_\n2\tdog\t_\t_\t_\t_\t_\t_\t_\t_\n\n")
    arguments = ["a", "-o", "out", "-m", str(FIXTURES / "collins-1.model"), "--keep"]
    assert CliRunner().invoke(command, arguments, **main.context_settings).exit_code == 0
    assert list(next(lexparse.read("out")).heads) == [0, 1]


def test_a_renumbered_file_that_cannot_be_read_keeps_its_shard(batch, write, tmp_path):
    write("a.txt", "The dog sleeps.\n"), write("b.gz", gzip.compress(b"The farmer sings.\n"))
    batch("b.gz")
    [shard] = tmp_path.glob("out/part-*")
    write("b.gz", gzip.compress(b"The farmer sings.\n")[:-9])
    assert batch("a.txt", "b.gz").failures and shard.exists()
    write("b.gz", gzip.compress(b"The farmer sings.\n"))
    assert not batch("a.txt", "b.gz").failures and not shard.exists() and len([*tmp_path.glob("out/part-*")]) == 2
