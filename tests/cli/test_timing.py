import json
import sys
from itertools import count
from pathlib import Path

import pytest

from lexparse.io.model_store import STARTER
from lexparse.sample import SAMPLE_FILES
from lexparse.tasks import timing, turns


@pytest.mark.parametrize("start", range(10))
def test_a_slow_spell_does_not_change_the_difference_between_stages(monkeypatch, start):
    # A simulated machine: a function returns its cost, which triples for six runs in a row.
    runs = count()
    monkeypatch.setattr(timing, "seconds", lambda function: function() * (3 if 0 <= next(runs) - start < 6 else 1))
    assert timing.least_seconds(lambda: 4.0, None, lambda: 5.0) == [4.0, 0.0, 5.0]


def test_a_slow_spell_of_some_turns_does_not_change_the_ratio():
    assert turns.median_ratio([2, 9, 6, 6, 2], [1, 1, 3, 3, 1]) == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize(("factors", "expected"), [([1.0], 1.0), ([2.0, 1.1], 1.1), ([2.0, 1.5, 1.7], 1.5)])
def test_only_a_slowdown_in_every_attempt_counts(factors, expected):
    attempts = iter(factors)
    assert turns.lasting_slowdown(attempts.__next__, 1.2) == expected and not list(attempts)


def test_on_another_processor_only_the_work_is_compared(run, write):
    command = ("bench", "-m", STARTER, SAMPLE_FILES[0], "--rounds", 1)
    saved = json.loads(run(*command, "--json").stdout) | {"processor": "another", "words_per_reference_load": 1e15}
    saved["microseconds_per_word"] = {"network": 2.0, "chart": 1.0, "reading": 1.0}
    assert "another processor" in run(*command, "--compare", write("saved", json.dumps(saved))).stderr
    saved["multiply_adds"] /= 2
    assert "takes 1.50 times" in run(*command, "--compare", write("saved", json.dumps(saved)), code=3).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a script")
@pytest.mark.parametrize(("seconds", "code"), [(1e6, 0), (0, 3)])
def test_bench_takes_turns_with_another_installation(run, write, monkeypatch, seconds, code):
    # It stands for an interpreter, and claims times that no machine's noise can reach.
    other = Path(write("other", f"""#!/bin/sh\nwhile read line; do echo '{{"seconds": {seconds}}}'; done\n"""))
    other.chmod(0o755)
    monkeypatch.setattr(turns, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(turns, "ATTEMPTS", 1)
    run("bench", "-m", STARTER, SAMPLE_FILES[0], "--rounds", 1, "--against-python", other.resolve(), code=code)


def test_a_side_that_cannot_run_is_an_error_and_no_slowdown(run, write):
    command = ("bench", "-m", STARTER, SAMPLE_FILES[0], "--rounds", 1)
    assert "not a lexparse model" in run(*command, "--against-model", write("other", "text"), code=1).stderr
    assert "missing-python" in run(*command, "--against-python", "missing-python", code=1).stderr
