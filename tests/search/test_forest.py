"""The passes over a forest against enumerating its trees."""

import math
import random
from collections import Counter, defaultdict
from itertools import islice

import numpy as np
import pytest

from lexparse.search._forest import Forest
from lexparse.search._kbest import BestTrees


def random_forest(seed):
    rng, edges = random.Random(seed), []
    for node in range(6):
        for _ in range(rng.randint(1, 3)):
            children = [rng.choice([-1, rng.randrange(-1, node)]) for _ in range(2)]
            edges.append((node, *children, rng.randrange(-1, 2), rng.randrange(2), rng.randrange(2), rng.gauss(0, 3)))
    return Forest(edges, 5)


def trees_under(edges, node):
    if node < 0:
        return [[]]
    return [
        [index, *left, *right]
        for index in np.flatnonzero(edges["parent"] == node).tolist()
        for left in trees_under(edges, edges["left"][index])
        for right in trees_under(edges, edges["right"][index])
    ]


@pytest.mark.parametrize("seed", range(40))
def test_passes_equal_enumeration(seed):
    forest = random_forest(seed)
    edges = forest.edge_array()
    inside = [
        sum(math.exp(edges["weight"][tree].sum()) for tree in trees_under(edges, node))
        for node in range(forest.node_count)
    ]
    trees, total = trees_under(edges, forest.root), inside[forest.root]
    flows, governors = np.zeros(len(edges)), Counter()
    for tree in trees:
        np.add.at(flows, tree, math.exp(edges["weight"][tree].sum()) / total)
    for (_, _, _, *label, _), flow in zip(edges.tolist(), flows, strict=True):
        if label[0] >= 0:
            governors[tuple(label)] += flow

    assert forest.count() == len(trees)
    assert np.exp(forest.inside()) == pytest.approx(inside, rel=1e-9)
    assert forest.flow() == pytest.approx(flows, abs=1e-9)
    assert {tuple(label): value for *label, value in forest.governors().tolist()} == pytest.approx(governors, abs=1e-9)
    listed = list(BestTrees(forest))
    assert sorted(tree for _, tree in listed) == sorted(trees)
    assert [weight for weight, _ in listed] == pytest.approx(
        sorted((edges["weight"][tree].sum() for tree in trees), reverse=True), abs=1e-9
    )

    # Flow is outside times inside over the total.
    outside, inside = defaultdict(float, {forest.root: 1}), [*inside, 1]
    for parent, left, right, *_, weight in edges[::-1].tolist():
        outside[left] += outside[parent] * math.exp(weight) * inside[right]
        outside[right] += outside[parent] * math.exp(weight) * inside[left]
    by_node = np.bincount(edges["parent"], forest.flow())
    assert by_node == pytest.approx(
        [outside[node] * inside[node] / total for node in range(forest.node_count)], abs=1e-9
    )


def test_sums_neither_underflow_nor_overflow():
    forest = Forest(
        [(node, node - 1, -1, node, choice, 0, -500.0) for node in range(3000) for choice in range(2)], 2999
    )
    assert forest.count() == 2**3000
    assert forest.log_total() == pytest.approx(3000 * (math.log(2) - 500), rel=1e-12)
    assert forest.governors()["value"] == pytest.approx(0.5, abs=1e-7)
    assert len(list(islice(BestTrees(forest), 5))) == 5


def test_an_empty_forest():
    forest = Forest()
    assert (forest.count(), forest.log_total(), len(forest.governors()), list(BestTrees(forest))) == (
        0,
        -math.inf,
        0,
        [],
    )
