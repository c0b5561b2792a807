"""The kernel that joins and escapes spans, against Python's own writers."""

import json
import random

import numpy as np
import pytest

from lexparse.io.formats.writers._rows import Kind, render_rows
from lexparse.io.formats.writers.cells import csv_cell
from lexparse.io.formats.writers.words import packed


@pytest.mark.parametrize(("kind", "read"), [(Kind.JSON_STRING, json.loads), (Kind.RAW, str), (Kind.CSV, None)])
def test_cells_of_any_length_are_written_whole(kind, read):
    rng = random.Random(0)
    cells = ["".join(rng.choices("a=,'\"\\\x01é", k=size)) for size in (*range(70), 400_000, 0, 900_000, 3)]
    text, bounds = render_rows([(b"<", *packed([cell.encode() for cell in cells]), kind)], len(cells), b">\n")
    written = [text[start + 1 : end - 2].decode() for start, end in zip(bounds, bounds[1:], strict=False)]
    assert bounds[-1] == len(text)
    assert list(map(read, written)) == cells if read else written == list(map(csv_cell, cells))


@pytest.mark.parametrize("span", [(0, 4), (2, 1), (-1, 2)])
def test_a_span_outside_its_text_is_refused(span):
    with pytest.raises(ValueError, match="do not fit"):
        render_rows([(b"", b"abc", np.array([span], np.int32), Kind.RAW)], 1, b"")
