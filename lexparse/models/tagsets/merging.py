"""Bottom-up clustering (Brown et al. 1992) of governing and dependent tags, as in Collins et al. (1998).

`counts[layer, g, d]` is how often class g governs class d; the last class is the root, and never merges. With
F(n) = n log n, the mutual information times the number of arcs is, but for a constant,

    sum of F(counts[layer, g, d]) - sum of F(a class's total as a governor) - sum of F(its total as a dependent)

`changes[a, b]`, for a < b, is what merging a and b would add to that. After a merge, other pairs change only
through the two merged rows and columns, so a step takes quadratic time.
"""

import numpy as np

from lexparse.util.compiling import compiler


@compiler()
def _joined(table: np.ndarray, one: int, other: int) -> float:
    return table[one + other] - table[one] - table[other]


@compiler()
def _change(lines: np.ndarray, totals: np.ndarray, table: np.ndarray, a: int, b: int) -> float:
    """Return what merging a and b changes. `lines` has each layer of the counts, and then each transposed."""
    change = 0.0
    for layer, line in enumerate(lines):
        change -= _joined(table, totals[layer, a], totals[layer, b])
        for k in range(len(line)):
            if line[a, k] and k != a and k != b:
                change += _joined(table, line[a, k], line[b, k])
        if 2 * layer < len(lines):
            change += _joined(table, line[a, a], line[a, b]) + _joined(table, line[b, a], line[b, b])
            change += _joined(table, line[a, a] + line[a, b], line[b, a] + line[b, b])
    return change


@compiler()
def _merge(lines: np.ndarray, changes: np.ndarray, table: np.ndarray, a: int, b: int) -> None:
    for line in lines:
        touched = np.flatnonzero(line[a] + line[b])
        for place, i in enumerate(touched):
            for j in touched[place + 1 :]:
                changes[i, j] += _joined(table, line[a, i] + line[b, i], line[a, j] + line[b, j])
                changes[i, j] -= _joined(table, line[a, i], line[a, j]) + _joined(table, line[b, i], line[b, j])
        for k in range(len(line)):
            line[a, k], line[b, k] = line[a, k] + line[b, k], 0
        for k in range(len(line)):
            line[k, a], line[k, b] = line[k, a] + line[k, b], 0


@compiler()
def _renew(
    lines: np.ndarray, totals: np.ndarray, changes: np.ndarray, table: np.ndarray, groups: np.ndarray, a: int
) -> None:
    for b in range(len(groups)):
        if b != a and groups[b] == groups[a]:
            changes[min(a, b), max(a, b)] = _change(lines, totals, table, a, b)


def n_log_n(largest: int) -> np.ndarray:
    numbers = np.arange(largest + 1)
    return numbers * np.log(np.maximum(numbers, 1))


def merges(counts: np.ndarray, groups: np.ndarray, size: int) -> list[tuple[int, int, float]]:
    """Merge classes of the same group until `size` are left, or one of each group.

    Each step is (the class that stays, the class that joins it, the change).
    """
    lines = np.concatenate([counts, counts.transpose(0, 2, 1)]).astype(np.int32)
    totals, table, groups = lines.sum(axis=2), n_log_n(int(counts.sum())), groups.astype(np.int64)
    changes = np.full((len(groups) + 1,) * 2, -np.inf)
    for a in range(len(groups)):
        _renew(lines, totals, changes, table, groups[: a + 1], a)
    steps = []
    for _ in range(len(groups) - size):
        a, b = divmod(int(changes.argmax()), len(changes))
        if changes[a, b] == -np.inf:
            break
        steps.append((a, b, float(changes[a, b])))
        _merge(lines, changes, table, a, b)
        totals[:, a] += totals[:, b]
        groups[b], changes[b], changes[:, b] = -1, -np.inf, -np.inf
        _renew(lines, totals, changes, table, groups, a)
    return steps
