"""Reads safetensors files.

The format's own package copies whole tensors and gives NumPy no bfloat16. Here the file is mapped, so that of a
table of 250,000 pieces only the rows in use are ever read.
"""

import json
import math
from pathlib import Path

import numpy as np

from lexparse.errors import LexparseError

# NumPy has no bfloat16, so those are kept as their bits until `floats` widens them.
_TYPES = {"F64": "<f8", "F32": "<f4", "F16": "<f2", "BF16": "<u2"}


def map_tensors(path: Path) -> dict[str, np.ndarray]:
    """Map a file's floating-point tensors as they are stored. Pass them, or rows of them, through `floats`."""
    try:
        content = np.asarray(np.memmap(path, np.uint8, "r"))
        start = 8 + int.from_bytes(content[:8].tobytes(), "little")
        if start > len(content):
            raise ValueError("the header ends after the file")
        tensors = {}
        for name, entry in json.loads(content[8:start].tobytes()).items():
            if name != "__metadata__" and entry["dtype"] in _TYPES:
                shape, offset = entry["shape"], start + entry["data_offsets"][0]
                tensors[name] = np.frombuffer(content, _TYPES[entry["dtype"]], math.prod(shape), offset).reshape(shape)
        return tensors
    except OSError as error:
        raise LexparseError(f"{path}: cannot be read: {error.strerror}") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise LexparseError(f"{path}: damaged, cut short or not a safetensors file") from error


def floats(stored: np.ndarray) -> np.ndarray:
    """Return stored values as float32. If they are that already, the result is a read-only view."""
    if stored.dtype == np.uint16:
        return (stored.astype(np.uint32) << 16).view(np.float32)
    return stored.astype(np.float32, copy=False)
