"""Top-down clustering of tags by their positions, as in Collins et al. (1998).

The objective is the log likelihood of the arcs, p(dependent's class | governor's class) * p(word | its class).
With F(n) = n log n it is

    sum of F(arcs from class g to class d) + sum of F(count of word w in class c)
        - sum of F(a class's total as a governor) - sum of F(its total as a dependent)

A rule gives each tag a branch. Splitting a class changes only the terms that name it. `arcs` has rows
(governing tag, dependent tag, count), where the root is the tag after the last; `emissions` has rows
(word, tag, count) in the order of the words.
"""

import numpy as np

from lexparse.models.tagsets.merging import n_log_n
from lexparse.util.compiling import compiler


@compiler()
def _terms(arcs: np.ndarray, emissions: np.ndarray, classes: np.ndarray, table: np.ndarray) -> float:
    """Compute the objective over these rows alone. What it leaves out, no split of them changes."""
    size = classes.max() + 1
    pairs, of_word, total = np.zeros((size, size), np.int64), np.zeros(size, np.int64), 0.0
    as_governor, as_dependent = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for row in range(len(arcs)):
        governor, dependent, count = classes[arcs[row, 0]], classes[arcs[row, 1]], arcs[row, 2]
        total += table[pairs[governor, dependent] + count] - table[pairs[governor, dependent]]
        pairs[governor, dependent] += count
        as_governor[governor] += count
        as_dependent[dependent] += count
    first = 0
    for row in range(len(emissions)):
        of_word[classes[emissions[row, 1]]] += emissions[row, 2]
        if row + 1 == len(emissions) or emissions[row + 1, 0] != emissions[row, 0]:
            for earlier in range(first, row + 1):
                total += table[of_word[classes[emissions[earlier, 1]]]]
                of_word[classes[emissions[earlier, 1]]] = 0
            first = row + 1
    return total - table[as_governor].sum() - table[as_dependent].sum()


@compiler()
def _split(classes: np.ndarray, parent: int, rule: np.ndarray) -> np.ndarray:
    """Split a class. The first branch keeps the parent's number, and the others get new ones."""
    result, numbers, free = classes.copy(), np.full(rule.max() + 1, -1), -1
    for tag in range(len(rule)):
        if classes[tag] == parent:
            if numbers[rule[tag]] < 0:
                numbers[rule[tag]], free = (parent, classes.max() + 1) if free < 0 else (free, free + 1)
            result[tag] = numbers[rule[tag]]
    return result


@compiler()
def _best_rule(
    arcs: np.ndarray,
    emissions: np.ndarray,
    classes: np.ndarray,
    parent: int,
    rules: np.ndarray,
    size: int,
    table: np.ndarray,
) -> tuple[float, int]:
    before, best, best_gain = _terms(arcs, emissions, classes, table), -1, -np.inf
    for index, rule in enumerate(rules):
        split = _split(classes, parent, rule)
        if classes.max() < split.max() <= size:
            gain = _terms(arcs, emissions, split, table) - before
            if gain > best_gain:
                best, best_gain = index, gain
    return best_gain, best


def splits(
    arcs: np.ndarray, emissions: np.ndarray, rules: np.ndarray, size: int
) -> list[tuple[np.ndarray, int, float]]:
    """Split until there are `size` classes or no rule fits. Each step is (each tag's class, the rule, the gain)."""
    table, classes = n_log_n(int(arcs[:, 2].sum())), np.append(np.ones(rules.shape[1], np.int64), 0)
    steps: list[tuple[np.ndarray, int, float]] = []
    while True:
        offers = []
        for parent in range(1, classes.max() + 1):
            inside = classes == parent
            own = arcs[inside[arcs[:, 0]] | inside[arcs[:, 1]]], emissions[inside[emissions[:, 1]]]
            offers.append((*_best_rule(*own, classes, parent, rules, size, table), parent))
        gain, rule, parent = max(offers)
        if rule < 0:
            return steps
        classes = _split(classes, parent, rules[rule])
        steps.append((classes[:-1], rule, gain))
