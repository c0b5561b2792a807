from itertools import count

import pytest

from lexparse.cli.tasks import timing


@pytest.mark.parametrize("start", range(10))
def test_a_slow_spell_does_not_change_the_difference_between_stages(monkeypatch, start):
    # A simulated machine: a function returns its cost, which triples for six runs in a row.
    runs = count()
    monkeypatch.setattr(timing, "seconds", lambda function: function() * (3 if 0 <= next(runs) - start < 6 else 1))
    assert timing.least_seconds(lambda: 4.0, None, lambda: 5.0) == [4.0, 0.0, 5.0]
