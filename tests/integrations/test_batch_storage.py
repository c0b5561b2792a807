"""`lexparse batch` when storage, a worker or the client fails. The cluster runs in this process, to be quick."""

import errno
import gzip
import io
import json
import logging
import os
import re
import threading
import zipfile
from types import SimpleNamespace

import click
import dask
import fsspec
import pytest
from click.testing import CliRunner
from distributed import LocalCluster
from servers import LOOPBACK, ftp_server, http_server, s3_server
from test_batch import kill, start, wait_until

import lexparse
from fuzz.targets import FIXTURES
from lexparse.cli import main
from lexparse.cli.batch import command
from lexparse.integrations.dask import failures, folder, worker
from lexparse.integrations.dask.access import Access
from lexparse.integrations.dask.inputs import input_files
from lexparse.io.streams.paths import open_source

MODEL = FIXTURES / "mst-1.model"
TEXTS = {
    "a.txt": "She reads a letter.\n",
    "b/1.txt": "The dog sleeps.\n",
    "b/2.txt": "The farmer sings.\n",
    "b/3.txt": "A baker waits.\n",
    "c/1.txt": "The cat hides.\n",
}
ALWAYS = 99


def small_cluster():
    quiet = {"dashboard_address": f"{LOOPBACK}:0", "scheduler_kwargs": {"dashboard": False}}
    sizes = {"n_workers": 1, "threads_per_worker": 2, "processes": False}
    return LocalCluster(host=LOOPBACK, protocol="tcp://", silence_logs=logging.CRITICAL, **sizes, **quiet)


@pytest.fixture(scope="module")
def cluster():
    with small_cluster() as cluster:
        yield cluster


@pytest.fixture
def root(tmp_path):
    for name, text in TEXTS.items():
        (path := tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return tmp_path


@pytest.fixture
def batch(cluster, root, monkeypatch):
    """Gives all that the command says."""
    monkeypatch.setattr(failures, "FIRST_PAUSE", 0.001)

    def run_batch(*arguments, code=0):
        usual = ("-m", MODEL, "-o", root / "out", "--scheduler", cluster.scheduler_address)
        # Click keeps the help option that a command first made, so the settings must be the usual ones.
        result = CliRunner().invoke(command, list(map(str, (*usual, *arguments))), **main.context_settings)
        if not isinstance(result.exception, SystemExit | lexparse.LexparseError | click.ClickException | None):
            raise result.exception
        assert result.exit_code == code, (result.output, result.exception)
        return f"{result.output}{result.exception or ''}"

    return run_batch


@pytest.fixture
def http(root):
    with http_server(root) as site:
        yield site


@pytest.fixture
def ftp(root):
    with ftp_server(root) as site:
        yield site


def shards(root):
    return {path.name: path.read_bytes() for path in sorted((root / "out").glob("part-*"))}


def parsed(root, *paths):
    lexparse.load(MODEL).parse_files([root / path for path in paths], root / "parsed")
    return (root / "parsed").read_bytes()


def is_whole(root, *paths):
    hidden = [path.name for path in (root / "out").glob(".*")]
    return b"".join(shards(root).values()) == parsed(root, *paths or ["in"]) and hidden == [".finished.json"]


def check_that_a_failed_listing_costs_nothing(batch, root, given, set_failing, message):
    batch(given)
    before = shards(root)
    assert is_whole(root)
    set_failing(True)
    assert message in batch(given, "--retries", 1, code=1)
    assert shards(root) == before and not (root / "out" / ".finished.json").exists()
    set_failing(False)
    assert "written: 0, already there: 5, outdated: 0" in batch(given) and is_whole(root)


@pytest.mark.parametrize(("ending", "reply"), [("", "450 Busy"), ("/**/*.txt", "550 Denied")])
def test_a_subfolder_that_ftp_does_not_list(batch, root, ftp, ending, reply):
    def set_failing(fails):
        ftp["MLSD /in/b"] = ftp["LIST /in/b"] = [reply] * ALWAYS * fails

    check_that_a_failed_listing_costs_nothing(batch, root, f"{ftp.url}/in{ending}", set_failing, reply)


@pytest.mark.parametrize(("ending", "fault"), [("", 503), ("/", "reset"), ("/**/*.txt", 404)])
def test_a_subfolder_that_http_does_not_list(batch, root, http, ending, fault):
    def set_failing(fails):
        http["GET /in/b/ "] = [fault] * ALWAYS * fails

    check_that_a_failed_listing_costs_nothing(batch, root, f"{http.url}/in{ending}", set_failing, f"{http.url}/in/b/: ")


@pytest.mark.parametrize("given", ["{}/in", "{}/in/**/*.txt", "file://{}/in"])
def test_a_local_subfolder_that_cannot_be_listed(batch, root, monkeypatch, given):
    state, scandir = SimpleNamespace(fails=False), os.scandir

    def failing(path):
        if state.fails and str(path).rstrip("/").endswith("in/b"):
            raise OSError(errno.ESTALE, "Stale file handle")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", failing)
    set_failing = lambda fails: vars(state).update(fails=fails)  # noqa: E731
    check_that_a_failed_listing_costs_nothing(batch, root, given.format(root), set_failing, "in/b/: Stale file handle")


@pytest.mark.parametrize("is_left_empty", [False, True])
def test_an_input_folder_that_is_not_mounted(batch, root, is_left_empty):
    paths = [root / "in" / name for name in ("a.txt", "b", "c")]
    batch(*paths)
    before = shards(root)
    paths[1].rename(root / "away")
    if is_left_empty:
        paths[1].mkdir()
    assert "c/1.txt: left for a run that finds all" in batch(*paths, code=1) and shards(root) == before
    assert "outdated: 4" in batch(paths[0], paths[2]) and is_whole(root, paths[0], paths[2])


def test_shards_are_not_doubled_under_another_number(batch, root):
    (root / "in/d").mkdir()
    batch(root / "in/a.txt")
    before = shards(root)
    assert "left for a run" in batch(root / "in/d", root / "in/a.txt", code=1) and shards(root) == before


def test_a_missing_archive_costs_only_itself(batch, root):
    paths = [f"zip://a.txt::{root}/all.zip", root / "in/b"]
    messages = batch(*paths, code=1)
    assert "written: 3" in messages and "failed: 1" in messages and "all.zip: No such file" in messages
    assert "written: 0, already there: 3" in batch(*paths, code=1)
    with zipfile.ZipFile(root / "all.zip", "w") as archive:
        archive.write(root / "in/a.txt", "a.txt")
    assert "written: 1, already there: 3" in batch(*paths) and is_whole(root, "in/a.txt", "in/b")
    assert json.loads((root / "out/.finished.json").read_text())[0]["input"] == f"{root}/all.zip!/a.txt"


def test_names_keep_their_host_and_lose_their_password(batch, root, ftp):
    shown = ftp.url.replace(":0451@", "@")
    messages = batch(f"{ftp.url}/in/none.txt", f"{ftp.url}x/in", code=1)
    assert f"{shown}/in/none.txt: No such file" in messages and ":0451@" not in messages
    batch(f"{shown}/in/c", "--storage-option", "password=0451")
    assert json.loads((root / "out/.finished.json").read_text())[0]["input"] == f"{shown}/in/c/1.txt"


def test_an_index_has_links_that_are_no_files(root, http):
    links = ["?C=N;O=D", "../", "./", "/", "#top", "mailto:me", "a.txt", "/in/a.txt", "c", f"{http.url}/other.txt"]
    (root / "in/index.html").write_text("".join(f'<a href="{link}">x</a>' for link in links))
    assert input_files([f"{http.url}/in"], Access()) == [f"{http.url}/in/a.txt", f"{http.url}/in/c/1.txt"]


def test_a_pattern_lists_only_folders_that_can_match(root, http):
    http["/in/c/"] = [503] * ALWAYS
    assert input_files([f"{http.url}/in/[ab]/[12].*"], Access()) == [f"{http.url}/in/b/{name}.txt" for name in "12"]


@pytest.mark.parametrize("has_ranges", [False, True])
def test_a_long_download_goes_on_after_a_cut(root, http, has_ranges):
    (root / "long").write_bytes(content := os.urandom(7 << 20))
    http.has_ranges, http["GET /long"] = has_ranges, ["cut", "reset", 503, "cut"]
    (source,) = input_files([f"{http.url}/long"], Access(retries=4))
    with pytest.MonkeyPatch.context() as patch, open_source(source) as stream:
        patch.setattr(failures, "FIRST_PAUSE", 0.001)
        assert stream.read() == content and any("bytes=" in request for request in http.requests)
        assert stream.seek(-5, io.SEEK_END) and stream.read() == content[-5:]


def test_a_file_that_changes_during_a_download(root, http):
    (root / "long").write_bytes(b"a" * 50_000)
    with open_source(input_files([f"{http.url}/long"], Access())[0]) as stream:
        stream.read(10)
        (root / "long").write_bytes(b"b" * 60_000)
        stream.seek(40_000)
        with pytest.raises(failures.StorageError, match="long: it changed while it was read"):
            stream.read()


def test_a_failed_download_costs_only_its_file(batch, root, http):
    (root / "in/a.txt").write_bytes(gzip.compress(TEXTS["a.txt"].encode()))
    http["GET /in/a.txt"], http["GET /in/b/1.txt"], http["GET /in/b/2.txt"] = ["cut", "reset"], ["cut"] * ALWAYS, [403]
    messages = batch(f"{http.url}/in", code=1)
    assert "written: 3" in messages and "b/1.txt: ClientPayloadError" in messages and "(tried 5 times)" in messages
    assert "b/2.txt: HTTP 403 Forbidden\n" in messages
    http["GET /in/b/1.txt"] = []
    assert "written: 2, already there: 3" in batch(f"{http.url}/in") and is_whole(root)


def test_a_failed_look_for_a_layer_is_not_taken_for_its_absence(batch, root, http):
    for layer in "amw":
        (root / f"tiny.{layer}").write_bytes((FIXTURES / f"tiny.{layer}").read_bytes())
    batch(f"{http.url}/tiny.a")
    before, http["/tiny.w"] = shards(root), [503] * ALWAYS
    assert "tiny.w: HTTP 503" in batch(f"{http.url}/tiny.a", code=1) and shards(root) == before


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("odd")])
def test_any_failure_of_a_shard_is_retried_and_named(batch, root, monkeypatch, error):
    render, left = worker.render, {b"dog": 2, b"cat": ALWAYS}

    def failing(pipeline, options, job):
        for word in left:
            if word in job.chunk.text and left[word]:
                left[word] -= 1
                raise error
        return render(pipeline, options, job)

    monkeypatch.setattr(worker, "render", failing)
    messages = batch(root / "in", "--retries", 2, code=1)
    assert "written: 4" in messages and left[b"cat"] == ALWAYS - 3
    assert f"part-0000005-000001 ({root}/in/c/1.txt from line 1): {failures.cause_of(error)}" in messages


def test_output_to_ftp(batch, root, ftp):
    ftp["STOR /out/.part-0000002"], ftp["RNTO /out/part-0000003"] = ["reset", "452 No room yet"], ["reset"]
    ftp["STOR /out/.part-0000004"] = ["553 Not allowed"]
    messages = batch(root / "in", "-o", f"{ftp.url}/out", code=1)
    assert "written: 4" in messages and "553 Not allowed" in messages and ":0451@" not in messages
    (root / "in/a.txt").write_text("Another text.\n")
    assert "written: 2, already there: 3, outdated: 1" in batch(root / "in", "-o", f"{ftp.url}/out") and is_whole(root)
    folder.Folder(f"{ftp.url}/out", Access()).remove("not there")


def test_a_file_of_several_blocks_goes_to_ftp_and_back(root, ftp, monkeypatch):
    monkeypatch.setattr(failures, "FIRST_PAUSE", 0.001)
    output, content = folder.Folder(f"{ftp.url}/out", Access()), os.urandom(9 << 20)
    output.begin()
    with output.writing("long") as stream:
        stream.write(content)
    ftp["RETR"] = [None, "reset"]
    with open_source(input_files([f"{ftp.url}/out"], Access(retries=1))[0]) as stream:
        assert stream.read(4 << 20) + stream.read(6 << 20) == content


def test_an_archive_on_a_server_without_ranges(batch, root, http):
    with zipfile.ZipFile(root / "all.zip", "w") as archive:
        archive.write(root / "in/a.txt", "a.txt")
    batch(f"zip://*::simplecache::{http.url}/all.zip")
    assert list(shards(root).values()) == [b"# newdoc id = a.txt\n" + parsed(root, "in/a.txt")]


def test_output_that_cannot_be_written_fails_at_once(batch, root, http, ftp):
    assert "HTTP cannot be written to" in batch(root / "in", "-o", f"{http.url}/out", code=1)
    ftp["STOR"] = ["550 Read-only"] * ALWAYS
    assert "550 Read-only" in batch(root / "in", "-o", f"{ftp.url}/out", code=1)
    assert not any("part-0" in request for request in ftp.requests)


def test_storage_options(batch, root, http):
    http.token = "abc"
    assert "HTTP 403" in batch(f"{http.url}/in", code=1)
    batch(f"{http.url}/in", "--storage-option", "headers.X-Token=abc", "--storage-option", "s3.anon=true")
    assert is_whole(root)
    assert "option 1 is not KEY=VALUE" in batch(root / "in", "--storage-option", "secret", code=1)
    access = Access(["anon=True", "output.s3.key=007", "input.zip.mode=r", "http.a=1", 's3.b.c={"d": 2}', "e=f=g"])
    shared = {"anon": True, "b": {"c": {"d": 2}}, "e": "f=g"}
    assert access.arguments("zip://a::s3://b/c.zip", "input") == {"s3": shared, "zip": {"mode": "r"}}
    assert access.arguments("s3://b/c", "output") == {"s3": shared | {"key": "007"}}
    assert access.arguments("folder", "output") == {}


def test_a_killed_client_leaves_no_model_on_the_cluster(cluster, root):
    os.mkfifo(root / "slow")  # the client waits for it, with its model on the cluster
    arguments = ("-m", MODEL, "-o", root / "out", "--scheduler", cluster.scheduler_address)

    def held():
        places = (cluster.scheduler.worker_plugins, cluster.scheduler.plugins, cluster.workers[0].plugins)
        return [any(name.startswith("lexparse-") for name in list(place)) for place in places]

    wait_until(lambda: not any(held()))
    client = start("lexparse", "batch", root / "slow", *arguments)
    try:
        wait_until(lambda: all(held()))
    finally:
        kill(client)
    wait_until(lambda: not any(held()))


def test_a_lost_scheduler(batch, root, monkeypatch):
    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}), small_cluster() as other:

        def losing(*_):
            other.loop.add_callback(other.scheduler.close)
            wait_until(lambda: other.scheduler.status.name != "running")

        monkeypatch.setattr(worker, "render", losing)
        assert "lost the scheduler" in batch(root / "in/a.txt", "--scheduler", other.scheduler_address, code=1)


@pytest.fixture
def s3(root, monkeypatch):
    with s3_server(monkeypatch) as site:
        options = {"endpoint_url": site.url, "key": "testing", "secret": "testing"}
        options |= {"client_kwargs": {"region_name": "eu-west-1"}}
        options |= {"config_kwargs": {"retries": {"total_max_attempts": 1}}}
        site.files = fsspec.filesystem("s3", **options, use_listings_cache=False)
        monkeypatch.setattr(type(site.files), "retries", 1)  # so that the retries are lexparse's
        site.bucket = f"texts-{os.urandom(4).hex()}"
        site.files.mkdir(site.bucket)
        site.files.pipe({f"{site.bucket}/in/{name}": text.encode() for name, text in TEXTS.items()})
        site.arguments = [f"s3://{site.bucket}/in", "-o", f"s3://{site.bucket}/out"]
        for key, value in options.items():
            site.arguments += ["--storage-option", f"s3.{key}={value if isinstance(value, str) else json.dumps(value)}"]
        site.output = lambda: {
            path.rpartition("/")[2]: site.files.cat_file(path) for path in site.files.find(f"{site.bucket}/out")
        }
        yield site


def is_whole_on_s3(s3, root):
    output = s3.output()
    return bool(output.pop(".finished.json")) and b"".join(output.values()) == parsed(root, "in")


@pytest.mark.parametrize("is_large", [False, True])
def test_a_cut_upload_to_s3(batch, root, s3, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(folder, "ONE_REQUEST_BYTES", 0)
    upload = f"PUT /{s3.bucket}/out/{'.' * is_large}part-000000"
    s3[f"{upload}2"], s3[f"{upload}3"] = [lambda: None], [lambda: None] * ALWAYS
    messages = batch(*s3.arguments, "--retries", 1, code=1)
    assert "failed: 1" in messages and f"part-0000003-000001 (s3://{s3.bucket}/in/b/2.txt from line 1)" in messages
    assert [name[:12] for name in s3.output()] == [f"part-000000{number}" for number in "1245"]
    s3[f"{upload}3"] = []
    assert "written: 1, already there: 4" in batch(*s3.arguments) and is_whole_on_s3(s3, root)


def test_a_run_that_is_killed_in_an_upload_to_s3(batch, root, s3):
    is_half_sent, is_killed = threading.Event(), threading.Event()
    s3[f"PUT /{s3.bucket}/out/part-0000003"] = [lambda: (is_half_sent.set(), is_killed.wait(120))]
    client = start("lexparse", "batch", "-m", MODEL, "--workers", 1, *s3.arguments)
    try:
        assert is_half_sent.wait(120)
    finally:
        kill(client)
        is_killed.set()
    before = s3.output()
    assert before and not any(name.startswith(("part-0000003", ".")) for name in before)
    assert f"already there: {len(before)}," in batch(*s3.arguments) and is_whole_on_s3(s3, root)


def test_a_failed_listing_and_a_mistyped_bucket_on_s3(batch, root, s3):
    pattern = [f"s3://{s3.bucket}/in/a.txt", f"s3://{s3.bucket}/in/*/?.txt", *s3.arguments[1:]]
    batch(*pattern)
    # Only the files of a folder or a pattern are named as documents, and a.txt is given by itself.
    shards = b"".join(content for name, content in s3.output().items() if name != ".finished.json")
    assert re.sub(rb"# newdoc.*\n", b"", shards) == re.sub(rb"# newdoc.*\n", b"", parsed(root, "in"))
    s3["prefix=in%2Fb%2F"] = s3["prefix=in/b/"] = [lambda: None] * ALWAYS
    assert f"s3://{s3.bucket}/in/b/: " in batch(*pattern, "--retries", 0, code=1) and len(s3.output()) == 5
    messages = batch(*s3.arguments, "-o", "s3://mistyped/out", code=1)
    assert "s3://mistyped/out: The specified bucket does not exist" in messages and "mistyped" not in s3.files.ls("")
