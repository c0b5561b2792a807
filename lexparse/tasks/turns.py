"""Timing two versions of a job in turns, so that the machine and its load bear on both alike.

Each version runs in a process of its own. Processor time counts, which other programs cannot take away.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import lexparse
from lexparse.errors import LexparseError

ATTEMPTS = 3  # noise passes and a slowdown stays, so only a slowdown in all of them counts
_LEAST_TURNS, _LEAST_SECONDS = 5, 2.0

# Any release can run this. It answers each line with the time of one run.
_PARSING = """
import json, os, sys, time, warnings
root, model, path, options = json.loads(sys.argv[1])
sys.path[:] = [folder for folder in [root, *sys.path] if folder]
warnings.simplefilter("ignore")
try:
    import lexparse
    parser = lexparse.load(model)
    for _ in sys.stdin:
        start = time.process_time()
        parser.parse_files(path, os.devnull, **options)
        print(json.dumps({"seconds": time.process_time() - start}), flush=True)
except Exception as error:
    print(json.dumps({"error": str(error)}), flush=True)
    sys.stdin.read()
"""


class Worker:
    """A process that answers a line with a line of JSON: the `seconds` that its job took, or an `error`."""

    def __init__(self, command: Sequence[str], has_one_thread: bool = True) -> None:
        self._name = command[0]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=environment
        )
        if has_one_thread and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(self._process.pid, {max(os.sched_getaffinity(0))})  # cores differ in speed and load

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: Any) -> None:
        self._process.kill()
        self._process.communicate()

    def run(self, job: str = "") -> dict[str, Any]:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(job.encode() + b"\n")
            answer = json.loads(self._process.stdout.readline())
        except (OSError, ValueError) as error:
            raise LexparseError(f"{self._name}: it gave no timing; is it a Python with lexparse?") from error
        if "error" in answer:
            raise LexparseError(f"{self._name}: {answer['error']}")
        return answer


def median_ratio(own_seconds: Sequence[float], other_seconds: Sequence[float]) -> float:
    """Return the median ratio of pairs of runs that followed each other, since a slow spell mostly lasts for both."""
    tick = time.get_clock_info("process_time").resolution
    return median((own + tick) / (other + tick) for own, other in zip(own_seconds, other_seconds, strict=True))


def lasting_slowdown(attempt: Callable[[], float], limit: float) -> float:
    """Repeat an attempt until its factor is within the limit, or else return the least of all attempts."""
    factors = [attempt()]
    while factors[-1] > limit and len(factors) < ATTEMPTS:
        factors.append(attempt())
    return min(factors)


def slowdown_in_turns(
    model: str, path: str, options: Mapping[str, Any], other_python: str | None, other_model: str | None
) -> float:
    """Measure how many times as long this lexparse and model take as the others. None stands for the same one."""

    def worker(python: str | None, model: str) -> Worker:
        root = "" if python else str(Path(lexparse.__file__).parents[1])
        job = json.dumps([root, model, path, options])
        return Worker([python or sys.executable, "-c", _PARSING, job], options["threads"] == 1)

    with worker(None, model) as own, worker(other_python, other_model or model) as other:
        own.run(), other.run()  # the first run also loads
        own_seconds: list[float] = []
        other_seconds: list[float] = []
        while len(own_seconds) < _LEAST_TURNS or sum(own_seconds) + sum(other_seconds) < _LEAST_SECONDS:
            own_seconds.append(own.run()["seconds"])
            other_seconds.append(other.run()["seconds"])
    return median_ratio(own_seconds, other_seconds)


def slowdown_against(
    model: str, path: str, other_python: str | None, other_model: str | None, limit: float, **options: Any
) -> float:
    """Time a file in turns with another lexparse or model, again if that is over the limit.

    `options` are those of `Parser.parse_files`.
    """
    options["encoding"] = getattr(path, "encoding", None)
    return lasting_slowdown(partial(slowdown_in_turns, model, path, options, other_python, other_model), limit)
