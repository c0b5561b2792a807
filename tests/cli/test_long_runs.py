import resource
import signal
import subprocess
import sys
from functools import partial

import pytest
from treebanks import conll

from fuzz.targets import FIXTURES
from lexparse.sample import SAMPLE_FILES

MODEL = FIXTURES / "guided-1.model"
GOOD = conll([("Dogs", "NN", 0), ("bark", "VB", 0)]).encode()


@pytest.mark.parametrize(
    ("input_format", "good", "bad", "line", "kept"),
    [
        ("conllu", GOOD, b"1\tbroken\n\n", 7, "\n1\tbroken\n"),
        ("brackets", b"(S (NN Dogs) (VB bark))\n", b"(S broken (NN x))\n", 3, "# lexparse_skipped = (S broken"),
        ("tokens", b"Dogs bark\n", b"bro\0ken\n", 3, "# lexparse_skipped = bro\\x00ken"),
        ("text", "Dogs bárk\n\n".encode(), b"bro\xffken\n\n", 5, "# lexparse_skipped = bro\\xffken"),
    ],
    ids=range(4),
)
def test_bad_sentences_are_reported_marked_and_counted(run, write, input_format, good, bad, line, kept):
    command = ("parse", "-m", MODEL, write("input", (good * 2 + bad) * 2 + good * 9), "--from", input_format)
    assert f"input:{line}: " in run(*command, code=1).stderr
    result = run(*command, "--on-error", "skip")
    assert f"input:{line}: " in result.stderr and result.stderr.endswith("Bad sentences skipped: 2\n")
    blocks = result.stdout.split("\n\n")[:-1]
    assert ["\tDogs\t" in block for block in blocks] == [True, True, False] * 2 + [True] * 9
    assert blocks[2].startswith("# lexparse_error = ") and kept in blocks[2] + "\n"


def test_an_overlong_sentence_is_joined_with_a_warning(guided):
    with pytest.warns(UserWarning, match="<text>:3: a sentence of more than 512 words"):
        _, long = guided("Short.\n\n" + "word " * 1500)
    assert len(long) == 1500 and long.heads.count(0) == 1


def test_a_full_disk_leaves_the_earlier_file_whole(write, tmp_path):
    source, output = write("input", SAMPLE_FILES[0].read_bytes() * 5), write("output", "precious")
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (4096, 4096))
    for arguments in (("parse", "-m", MODEL), ("train", "--system", "collins")):
        command = [sys.executable, "-B", "-m", "lexparse", *arguments, source, "-o", output]
        result = subprocess.run(command, preexec_fn=limit, capture_output=True, text=True)
        assert result.returncode == 1 and result.stderr.endswith("output: File too large\n")
        assert output.read_text() == "precious" and len(list(tmp_path.iterdir())) == 2


def test_an_interrupt_ends_a_kernel_that_would_run_for_hours(write, tmp_path):
    source = write("input", "a " * 600 + "\n" + (", " * 100 + "\n") * 100_000)
    options = ["-m", FIXTURES / "collins-1.model", "--from", "tokens", "--exhaustive", "-o", tmp_path / "output"]
    command = [sys.executable, "-m", "lexparse", "parse", source, *options]
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, preexec_fn=restore) as process:
        assert b"in pieces" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
    assert process.returncode == 1 and list(tmp_path.iterdir()) == [source]
