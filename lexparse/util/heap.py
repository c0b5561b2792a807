"""Preparing the C heap for a model and its batches, since a fresh page of memory costs more than filling it."""

from functools import cache

import numpy as np

_LARGER_THAN_A_BATCH = 30 << 20  # bytes, never touched; glibc ignores more than 32 MB


@cache
def prepare_heap() -> None:
    """Make glibc keep freed memory, in huge pages where Linux offers them on request. Elsewhere this does nothing.

    glibc maps each large array afresh, until it has seen a larger one freed. So the second array here comes from the
    heap. NumPy asks for huge pages for it, and that stays true of the heap after the array is gone.
    """
    np.empty(_LARGER_THAN_A_BATCH, np.uint8)
    np.empty(_LARGER_THAN_A_BATCH - (1 << 20), np.uint8)
