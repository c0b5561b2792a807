"""Numba, for the loops of training. Importing this loads it, so parsing must not."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

from numba import njit


def compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Return Numba's `njit` with these options, which keeps the machine code on disk if it can."""

    def compiled(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # Numba found no folder that it can write to
            uncached = njit(**options)(function)
            _warn_once()
            return uncached

    return compiled


@functools.cache
def _warn_once() -> None:
    warnings.warn(
        "training's loops are compiled anew in each run; to keep them, set NUMBA_CACHE_DIR to a writable folder",
        stacklevel=1,
    )
