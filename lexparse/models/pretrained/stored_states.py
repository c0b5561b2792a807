"""An encoder's states for the training sentences, computed once and kept on disk."""

import hashlib
import os
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from lexparse.models.pretrained.encoder import PretrainedEncoder
from lexparse.util.cache import cache_folder
from lexparse.util.parallel import ordered_map
from lexparse.util.progress import progress_bar

_BLOCK_WORDS = 4000  # a stopped run loses one block for each thread
_LAYOUT = 1  # raise it when the same encoder gives other states


def stored_states(
    encoder: PretrainedEncoder, sentence: Callable[[int], list[str]], offsets: np.ndarray, progress: bool
) -> np.ndarray:
    """Return each word's state, as float16 [word, width], from a file whose name stands for the encoder and the words.

    Blocks are written in order, so the file's size says where to go on. Each goes to its own place and is
    always the same, so two runs may write at once.
    """
    checkpoint, count = encoder.checkpoint, len(offsets) - 1
    digest = hashlib.sha256(ascii((_LAYOUT, checkpoint.revision, encoder.layers)).encode())
    for index in range(count):
        digest.update(ascii(sentence(index)).encode())
    path = cache_folder("states", f"{digest.hexdigest()[:32]}.float16")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()

    row_bytes, words = 2 * encoder.width, int(offsets[-1])
    cuts = [0, *(np.flatnonzero(np.diff(offsets[:-1] // _BLOCK_WORDS)) + 1).tolist(), count]
    done = path.stat().st_size // row_bytes
    blocks = [(first, last) for first, last in pairwise(cuts) if offsets[last] > done]

    def states_of(block: tuple[int, int]) -> np.ndarray:
        return encoder.states([sentence(index) for index in range(*block)])

    if blocks:
        start = int(offsets[blocks[0][0]])
        bar = progress_bar("Encoding", progress, total=words, initial=start, unit=" words", unit_scale=True)
        with bar, path.open("r+b") as stream:
            stream.seek(start * row_bytes)
            for states in ordered_map(states_of, blocks, None):
                stream.write(states.tobytes())
                stream.flush()
                os.fsync(stream.fileno())
                bar.update(len(states))
    return np.memmap(path, np.float16, "r", shape=(words, encoder.width))
