"""Timing whole processes in turns, so that a slow spell of the machine bears on all of them alike."""

import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

import lexparse

Result = TypeVar("Result")

CHECKOUT = Path(lexparse.__file__).parents[1]
_LEXPARSE = "import sys; sys.path[0] = sys.argv.pop(1); import lexparse.__main__"
# A child starts with its parent's peak memory, so a small parent of its own starts and measures it.
_MEASURING = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
elapsed, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(elapsed, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10))
sys.exit(done.returncode and (done.stderr or done.returncode))
"""


class Usage(NamedTuple):
    seconds: float  # on the wall clock
    processor_seconds: float
    megabytes: float


def run_python(*arguments: object, python: str = sys.executable) -> Usage:
    """Run an interpreter with these arguments. BLAS gets one thread, which is also the quickest start for NumPy."""
    command = [sys.executable, "-S", "-c", _MEASURING, python, *map(str, arguments)]
    return Usage(*map(float, subprocess.check_output(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}).split()))


def run_command(*arguments: object, checkout: Path = CHECKOUT) -> Usage:
    """Run the `lexparse` command of a checkout whose kernels are built."""
    return run_python("-c", _LEXPARSE, checkout, *arguments)


def in_turns(runs: Mapping[str, Callable[[], Result]], rounds: int) -> dict[str, list[Result]]:
    """Call each of the `runs` once a round, and return their results by name."""
    results: dict[str, list[Result]] = {name: [] for name in runs}
    for _ in range(rounds):
        for name, run in runs.items():
            results[name].append(run())
    return results


def word_count(conllu: Path) -> int:
    """Count the words of a CoNLL-U file, without its multiword tokens."""
    with conllu.open("rb") as lines:
        return sum(line.partition(b"\t")[0].isdigit() for line in lines)
