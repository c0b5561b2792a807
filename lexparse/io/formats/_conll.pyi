from enum import IntEnum

import numpy as np

from lexparse.trees.batch import Column, Filling

class Fault(IntEnum):
    NONE = 0
    COLUMN_COUNT = 1
    EMPTY_COLUMN = 2
    BAD_ID = 3
    UNEXPECTED_ID = 4
    NO_WORDS = 5

def scan(
    source: bytes, first_line: int
) -> tuple[tuple[Fault, int, int], tuple[bytes, np.ndarray, np.ndarray, np.ndarray, np.ndarray]]: ...
def rewrite(original: bytes, cells: np.ndarray, fillings: dict[Column, Filling]) -> bytes: ...
def render_words(forms: bytes, offsets: np.ndarray) -> bytes: ...
