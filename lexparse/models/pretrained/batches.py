"""Lays out the pieces of several windows for one run of the network."""

from collections.abc import Sequence

import numpy as np

# Attention pads to whole vector registers, so that its sums are taken in one order whatever else is in the batch.
_PADDING_STEP = 8
_IGNORED = -1e30


def attention_layout(lengths: Sequence[int], heads: int) -> dict[str, np.ndarray]:
    """Return the network's inputs that lead from packed pieces to attention's padded windows, and back.

    Pieces lie one after another, so that the linear layers, which are nearly all of the work, see no padding.
    """
    sizes = np.array(lengths, np.int64)[:, None]
    places = np.arange(-(-max(lengths) // _PADDING_STEP) * _PADDING_STEP)
    real = places < sizes
    pieces = np.cumsum(sizes, axis=0) - sizes + np.minimum(places, sizes - 1)
    padded = np.arange(real.size * heads).reshape(len(sizes), heads, len(places))
    return {
        "to_padded": pieces[:, None, :] * heads + np.arange(heads)[:, None],  # [windows, heads, places]
        "to_packed": padded.transpose(0, 2, 1)[real],  # [pieces, heads]
        "mask": np.where(real, 0, _IGNORED).astype(np.float32)[:, None, None, :],
    }
