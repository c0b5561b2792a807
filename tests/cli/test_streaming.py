import gzip
import json
import re
import select
import subprocess
import sys

import pytest
from click.testing import CliRunner

from fuzz.targets import FIXTURES
from lexparse.cli import main
from lexparse.io.formats.sources import batch_jobs
from lexparse.io.streams.paths import with_reading

MODEL = str(FIXTURES / "guided-1.model")


@pytest.mark.parametrize(
    ("arguments", "conversation"),
    [
        (["parse"], [("Dogs sleep. Cats eat.\r\n", "sentences", 2), ("\n", "sentences", 0), ("Hi\n", "sentences", 1)]),
        (["parse", "--on-error", "skip"], [('{"text": "Hi", "id": "ab"}\n', "id", 2), ("{\n", "error", None)]),
        (["parse", "--from", "csv"], [("id,text\nabc,Hi\n", "id", 3), ('x,"Hi\n\nthere"\n', "sentences", 2)]),
        (["governors", "--from", "tokens"], [("Dogs sleep\n", "words", 2), ("Hi\n", "words", 1)]),
    ],
    ids=range(4),
)
def test_each_line_is_answered_before_the_next_is_sent(arguments, conversation):
    command = [sys.executable, "-m", "lexparse", *arguments, "-m", MODEL, "--immediate", "--to", "jsonl"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        for line, key, length in conversation:
            process.stdin.write(line.encode())
            assert select.select([process.stdout], [], [], 120)[0], "no answer"
            value = json.loads(process.stdout.readline())[key]
            assert length in (None, len(value))
        assert process.communicate()[0] == b"" and process.returncode == 0


def invoke(*arguments, code=0):
    result = CliRunner().invoke(main, [*map(str, arguments), "-m", MODEL])
    assert result.exit_code == code, result.output
    return result


@pytest.mark.parametrize("command", ["parse", "governors"])
def test_progress_shows_the_share_and_the_time_left(write, command):
    path = write("in.gz", gzip.compress(b"Dogs sleep.\n"))
    assert re.search(r"100%.*\[\d\d:\d\d<\d\d:\d\d", invoke(command, path, "--progress").stderr)
    assert invoke(command, path).stderr == ""


def test_progress_counts_the_bytes_as_they_are_stored(write, monkeypatch):
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", 20_000)
    path, steps = write("in", gzip.compress("".join(f"{n**3}\n" for n in range(90_000)).encode(), 1)), []
    list(batch_jobs(with_reading(path, advance=steps.append), "tokens"))
    assert sum(steps) == path.stat().st_size > 2 * max(steps)


def test_the_extension_chooses_unless_a_format_is_named(write, tmp_path):
    path, output = write("in", "Hi."), tmp_path / "out.JSONL"
    invoke("parse", path, "-o", output)
    assert output.read_text().startswith("{")
    invoke("parse", path, "-o", output, "--to", "conllu")
    assert output.read_text().startswith("#")
    assert "skips nothing" in invoke("parse", path, "--rejects", output, "--on-error", "stop", code=2).stderr
    assert "of its own" in invoke("parse", path, "--rejects", output, "-o", output, code=2).stderr
