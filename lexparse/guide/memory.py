"""Arrays for vector loads, which are slower where they straddle two cache lines."""

import numpy as np

_CACHE_LINE = 64


def aligned(array: np.ndarray) -> np.ndarray:
    """A copy that starts on a cache line."""
    buffer = np.empty(array.nbytes + _CACHE_LINE, np.uint8)
    start = -buffer.__array_interface__["data"][0] % _CACHE_LINE
    copy = buffer[start : start + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy
