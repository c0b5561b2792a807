"""Writing probabilities into the MISC column, such as `HeadProb=0.97`."""

import re

import numpy as np

from lexparse.io.formats.conll import refilled
from lexparse.io.formats.writers._rows import Kind, render_rows
from lexparse.trees.batch import EMPTY, Batch, Column, Filling, Strings

_OLD_VALUE = re.compile(r"(?:^|\|)(?:Head|Label|Tag)Prob=[^|]*")
_NUMBERS = "".join(f"{percent / 100:.2f}" for percent in range(101)).encode()
_NUMBER_SIZE = 4


def _without_probabilities(batch: Batch) -> Batch:
    ids, strings = batch.interned(Column.MISC)
    kept = [_OLD_VALUE.sub("", text).removeprefix("|") or EMPTY for text in strings]
    return refilled(batch, {Column.MISC: Filling(Strings.pack(kept), ids)})


def with_probabilities(batch: Batch, of_heads: np.ndarray, others: dict[str, np.ndarray]) -> Filling:
    """The MISC column with the `others` by their names, but for NaN, and then HeadProb. Any that it had are gone."""
    batch = _without_probabilities(batch) if b"Prob=" in batch.text else batch
    is_empty, own = batch.is_empty(Column.MISC), batch.spans(Column.MISC)
    own[is_empty] = 0
    bars = np.stack([np.zeros(len(own), np.int32), ~is_empty], axis=1)
    columns = [(b"", batch.text, own, Kind.RAW), (b"", b"|", bars, Kind.RAW)]
    for name, probabilities in [*others.items(), ("HeadProb", of_heads)]:
        starts = np.rint(100 * np.nan_to_num(probabilities)).astype(np.int32) * _NUMBER_SIZE
        spans = np.stack([starts, starts + _NUMBER_SIZE], axis=1)
        spans[is_missing := np.isnan(probabilities)] = -1
        columns.append((f"{name}=".encode(), _NUMBERS, spans, Kind.EXTRA_NUMBER))
        columns.append((b"", b"|", np.stack([bars[:, 0], ~is_missing], axis=1), Kind.RAW))
    text, bounds = render_rows(columns[:-1], batch.word_count, b"")
    return Filling(Strings(text, bounds), np.arange(batch.word_count, dtype=np.int32))
