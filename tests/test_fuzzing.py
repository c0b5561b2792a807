"""The fuzz targets without a fuzzer: on seeded changes to their seeds."""

import random

import pytest

from fuzz.targets import TARGETS, seeds, try_input


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(1, len(data) + 1), rng.randrange(len(data))
        insert = rng.choice([b"", rng.randbytes(1), bytes([rng.choice(b"\t\n ()<>-_0#")]), data[other : other + 12]])
        data[at : at + rng.choice([0, 1, 1, 9])] = insert
    return bytes(data)


@pytest.mark.parametrize("target", TARGETS)
def test_changed_input_is_accepted_or_refused_with_a_message(target, tmp_path):
    rng, inputs = random.Random(0), seeds(target)
    accepted = sum(try_input(target, mutated(rng.choice(inputs), rng), tmp_path) for _ in range(300))
    assert 5 < accepted < 300
