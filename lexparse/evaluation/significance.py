"""The paired bootstrap over sentences (Koehn 2004)."""

import numpy as np

SAMPLES = 10_000
_CELLS = 1 << 20  # drawn at a time


def paired_bootstrap(first: np.ndarray, second: np.ndarray) -> dict[str, float]:
    """Test how far the first system leads, in points. Each array is [sentence, (right words, all words)].

    In the result, `low` and `high` bound the middle 95% of the resampled leads, and `p` is two-sided.
    """

    def lead(sums: np.ndarray) -> np.ndarray:
        return 100 * (sums[0] / np.maximum(sums[1], 1e-9) - sums[2] / np.maximum(sums[3], 1e-9))

    columns, random, count = np.column_stack([first, second]).T, np.random.default_rng(0), len(first)
    step = max(1, _CELLS // count)
    draws = (random.integers(count, size=(min(step, SAMPLES - done), count)) for done in range(0, SAMPLES, step))
    leads = np.concatenate([lead(np.stack([column[draw].sum(axis=1) for column in columns])) for draw in draws])
    low, high = np.percentile(leads, [2.5, 97.5]).tolist()
    rarer = int(min(np.count_nonzero(leads <= 0), np.count_nonzero(leads >= 0)))
    p = min(1.0, 2 * (rarer + 1) / (SAMPLES + 1))
    return {"difference": float(lead(columns.sum(axis=1))), "low": low, "high": high, "p": p}
