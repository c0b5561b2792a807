"""Runs a frozen pretrained encoder, to give each word a state."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError, OptionError
from lexparse.models.pretrained.batches import attention_layout
from lexparse.models.pretrained.checkpoint import Checkpoint
from lexparse.models.pretrained.pieces import PieceCutter
from lexparse.models.pretrained.quantization import SAMPLE_SENTENCES, IntegerLinears
from lexparse.models.pretrained.tensors import floats
from lexparse.models.pretrained.transformer import FloatLinears, write_transformer
from lexparse.models.pretrained.windows import cover

_LONGEST_WINDOW = 512  # attention's cost grows with its square, and syntax needs no more
_MOST_PIECES_OF_A_WORD = 32
_BATCH_PIECES = 256  # few enough for a layer's inputs to stay in the processor's cache
_WINDOWS_SORTED_TOGETHER = 1024


class _Passage(NamedTuple):
    """What the network reads at once, and which words take their states from it."""

    pieces: list[int]
    first_row: int  # of the result
    bounds: list[int]  # in `pieces`: where each of those words begins, and where the last ends


class PretrainedEncoder:
    """Gives a word the mean of its pieces' states over the upper half of the first `layers` layers.

    By default those are two thirds of all. The linear layers run in 8-bit integers unless `exact` asks for float32.
    """

    def __init__(self, checkpoint: Checkpoint, layers: int | None = None, *, exact: bool = False) -> None:
        shape, weights = checkpoint.architecture, checkpoint.weights()
        self.checkpoint = checkpoint
        self.width = shape.width
        self.layers = shape.usual_layers if layers is None else layers
        if not 1 <= self.layers <= shape.layers:
            raise OptionError(f"{checkpoint.name} has {shape.layers} layers, so {self.layers} cannot be run")
        self._heads, self._table, self._positions = shape.heads, weights.stored_input_table(), weights.positions()
        window = min(shape.window, _LONGEST_WINDOW)
        self._cutter = PieceCutter(checkpoint, len(self._table), max(1, min(_MOST_PIECES_OF_A_WORD, window // 8)))
        self._room = window - len(self._cutter.opening) - len(self._cutter.closing)
        if self._room < 4:
            raise LexparseError(f"{checkpoint.name}: a window of {window} pieces is too short")

        in_floats = FloatLinears()
        output = write_transformer(in_floats, shape, weights, self.layers)
        if exact:
            self._program = in_floats.graph.finish([output])
        else:
            sample = self._inputs(list(self._passages(SAMPLE_SENTENCES)))
            in_integers = IntegerLinears(in_floats.graph.finish(in_floats.inputs).run(sample))
            self._program = in_integers.graph.finish([write_transformer(in_integers, shape, weights, self.layers)])

    def states(self, sentences: Sequence[Sequence[str]]) -> np.ndarray:
        """Return the state of each word, as float16 [words, width] in the order given.

        Any number of threads may call this at once. Each computes on its own thread alone, without the GIL.
        """
        result = np.empty((sum(map(len, sentences)), self.width), np.float16)
        for batch in _batches(self._passages(sentences)):
            states, start = self._program.run(self._inputs(batch))[0], 0
            for pieces, row, bounds in batch:
                sums = np.add.reduceat(states[start : start + bounds[-1]], bounds[:-1])
                result[row : row + len(sums)] = sums / np.diff(bounds).astype(np.float32)[:, None]
                start += len(pieces)
        return result

    def _passages(self, sentences: Iterable[Sequence[str]]) -> Iterator[_Passage]:
        opening, closing, row = self._cutter.opening, self._cutter.closing, 0
        for sentence in sentences:
            words = [self._cutter.cut(word) for word in sentence]
            offsets = [0, *accumulate(map(len, words))]
            for start, first, last, end in cover(offsets, self._room):
                bounds = [len(opening) + offset - offsets[start] for offset in offsets[first : last + 1]]
                yield _Passage([*opening, *chain(*words[start:end]), *closing], row + first, bounds)
            row += len(words)

    def _inputs(self, batch: list[_Passage]) -> dict[str, np.ndarray]:
        lengths = [len(passage.pieces) for passage in batch]
        rows = floats(self._table[[piece for passage in batch for piece in passage.pieces]])
        positions = np.concatenate([self._positions[:length] for length in lengths])
        return {"embeddings": rows + positions, **attention_layout(lengths, self._heads)}


def _batches(passages: Iterator[_Passage]) -> Iterator[list[_Passage]]:
    """Group passages of like length into batches, since attention pads them to the longest."""
    while pool := sorted(islice(passages, _WINDOWS_SORTED_TOGETHER), key=lambda passage: len(passage.pieces)):
        batch: list[_Passage] = []
        for passage in pool:
            if batch and (len(batch) + 1) * len(passage.pieces) > _BATCH_PIECES:
                yield batch
                batch = []
            batch.append(passage)
        yield batch
