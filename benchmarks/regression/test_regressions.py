"""Holds each workload to the time of an earlier commit in the same run, and to its recorded counts of work."""

import json
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmarks.regression import earlier
from benchmarks.regression.workloads import ON_STARTER, WORKLOADS
from lexparse.errors import LexparseError
from lexparse.tasks.turns import Worker, lasting_slowdown, median_ratio

LIMIT = 1.12  # a kernel that takes 1.3 times as long exceeds it, if it has half of its workload's time
TURNS = 15
# Else glibc gives memory back after each run in some processes and not in others, which then differ by a fifth.
STEADY_HEAP = (f"MALLOC_TRIM_THRESHOLD_={1 << 30}", f"MALLOC_MMAP_THRESHOLD_={1 << 25}")
WORK = Path(__file__).with_name("work.json")
WORK_TOLERANCE = 0.02  # NumPy's logarithm differs in its last bit between processors


class Version:
    """The package in a folder, and the process that runs workloads on it."""

    def __init__(self, root, workloads_root):
        self._command = ["env", *STEADY_HEAP, sys.executable, str(workloads_root / earlier.WORKLOADS), str(root)]
        self._stack = ExitStack()
        self.restart()

    def restart(self):
        """Where a process's memory happens to lie can slow it for as long as it lives."""
        self._stack.close()
        self.run = self._stack.enter_context(Worker(self._command)).run

    def close(self):
        self._stack.close()


@pytest.fixture(scope="module")
def current():
    version = Version(earlier.ROOT, earlier.ROOT)
    yield version
    version.close()


@pytest.fixture(scope="module")
def commit():
    commit = earlier.earlier_commit()
    if commit is None or not earlier.has_workloads(commit):
        pytest.skip("nothing is timed: git has no earlier commit with workloads; fetch more history, or set BASE")
    return commit


@pytest.fixture(scope="module")
def earlier_versions(commit):
    """With today's workloads, and with its own, which still run after private names have changed."""
    root = earlier.built(commit)
    versions = [Version(root, earlier.ROOT), Version(root, root)]
    yield versions
    for version in versions:
        version.close()


def able_to_run(versions, name):
    for version in versions:
        try:
            version.run(name)
            return version
        except LexparseError as error:
            cause = str(error)
    return pytest.skip(f"the earlier commit cannot run it: {cause}")


@pytest.mark.parametrize("name", WORKLOADS)
def test_time(benchmark, current, commit, earlier_versions, name):
    if name in ON_STARTER and earlier.has_other_starter(commit):
        pytest.skip("the earlier commit has another starter")
    other, factors = able_to_run(earlier_versions, name), []

    def attempt():
        own_seconds, other_seconds = [], []

        def own_turn():
            own_seconds.append(current.run(name)["seconds"])

        def other_turn():
            other_seconds.append(other.run(name)["seconds"])

        if factors:
            current.restart(), other.restart()
        current.run(name), other.run(name)
        if factors:  # pytest-benchmark takes one series for each test
            for _ in range(TURNS):
                other_turn(), own_turn()
        else:
            benchmark.pedantic(own_turn, setup=other_turn, rounds=TURNS)
        factors.append(median_ratio(own_seconds, other_seconds))
        return factors[-1]

    factor = lasting_slowdown(attempt, LIMIT)
    benchmark.extra_info["against the earlier commit"] = factors
    if name not in earlier.meant_to_be_slower(commit):
        assert factor <= LIMIT, f"{name} takes {factor:.2f} times as long as at {commit[:7]}"


def test_counts_of_work(current, request):
    counts = {name: work for name in WORKLOADS if (work := current.run(name)["work"])}
    if request.config.getoption("--record"):
        WORK.write_text(json.dumps(counts, indent=1, sort_keys=True) + "\n")
    recorded = json.loads(WORK.read_text())
    assert counts == {name: pytest.approx(work, rel=WORK_TOLERANCE) for name, work in recorded.items()}
