import json
import sys

import pytest

from lexparse.sample import SAMPLE_FILES


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a child start with its parent's peak")
def test_bench_reports_its_own_peak_and_not_its_parents(run):
    ballast = b"x" * (400 << 20)
    result = json.loads(run("bench", "-m", "starter", "--json", "--rounds", 1, SAMPLE_FILES[0]).stdout)
    assert 20 < result["peak_megabytes"] < len(ballast) / 1.5e6
