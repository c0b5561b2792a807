"""The state of a long training run on disk, so that the same command goes on where it was stopped."""

import time
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from lexparse.util.cache import cache_folder
from lexparse.util.files import replacing

_INTERVAL = 60  # seconds


class Checkpoints:
    """Saves the arrays of a training run once a minute, and restores them when the same run starts again."""

    def __init__(self, digest: str, arrays: Mapping[str, np.ndarray]) -> None:
        """Name the checkpoint by `digest`, which stands for all that the run depends on. It changes `arrays`."""
        self._path, self._arrays = cache_folder("checkpoints", f"{digest}.npz"), arrays
        self._due = time.monotonic() + _INTERVAL

    def restore(self) -> int:
        """Load the saved arrays in place, and return the number of steps that are done: 0 without a checkpoint."""
        try:
            with open(self._path, "rb") as stream, np.load(stream, allow_pickle=False) as saved:
                step, arrays = int(saved["step"]), {name: saved[name] for name in self._arrays}
        except OSError:
            return 0
        except (ValueError, LookupError, EOFError, zipfile.BadZipFile):
            warnings.warn(f"{self._path}: the checkpoint is damaged, so training starts again", stacklevel=1)
            return 0
        for name, array in arrays.items():
            self._arrays[name][...] = array
        return step

    def save_if_due(self, step: int) -> None:
        if time.monotonic() < self._due:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with replacing(self._path) as stream:
                np.savez(stream, step=step, **self._arrays)  # type: ignore[arg-type]
            self._due = time.monotonic() + _INTERVAL
        except OSError as error:
            warnings.warn(f"{self._path.parent}: {error.strerror}; training goes on without checkpoints", stacklevel=1)
            self._due = float("inf")

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
