"""Holds each benchmark to its recorded ratio to a reference load, and to its recorded counts of work."""

import json
from pathlib import Path

import pytest

from lexparse.cli.tasks.timing import least_seconds, processor, reference_load

BASELINE = Path(__file__).with_name("baseline.json")
LIMIT = 1.7
LIMIT_ON_OTHER_PROCESSORS = 4
ATTEMPTS = 6
WORK_TOLERANCE = 0.02  # NumPy's logarithm differs in its last bit between processors


def pytest_addoption(parser):
    parser.addoption("--record", action="store_true", help="write the baseline, after a change that was meant")


@pytest.fixture(scope="session")
def baseline(request):
    recorded = json.loads(BASELINE.read_text())
    yield recorded
    if request.config.getoption("--record"):
        BASELINE.write_text(json.dumps(recorded | {"processor": processor()}, indent=1, sort_keys=True) + "\n")


def ratio_to_reference(function):
    own, reference = least_seconds(function, reference_load, rounds=7)
    return own / reference


@pytest.fixture
def hold(benchmark, baseline, request):
    """Call it with a function, which may return a dict of exact counts."""

    def check(function):
        name, result = request.node.name, benchmark.pedantic(function, rounds=3, warmup_rounds=1)
        work = result if isinstance(result, dict) else {}
        if request.config.getoption("--record"):
            baseline[name] = {
                "ratio": round(sorted(ratio_to_reference(function) for _ in range(3))[1], 3),
                "work": work,
            }
            return
        assert work == pytest.approx(baseline[name]["work"], rel=WORK_TOLERANCE)
        limit = LIMIT if baseline["processor"] == processor() else LIMIT_ON_OTHER_PROCESSORS
        # Noise passes and a slowdown stays, so one good attempt is enough.
        for _ in range(ATTEMPTS):
            factor = benchmark.extra_info["against baseline"] = ratio_to_reference(function) / baseline[name]["ratio"]
            if factor <= limit:
                return
        pytest.fail(f"{name} takes {factor:.2f} times as long as recorded; the limit is {limit}")

    return check
