from enum import IntEnum

import numpy as np

class Kind(IntEnum):
    RAW = 0
    XML = 1
    CSV = 2
    TSV = 3
    JSON_STRING = 4
    JSON_NUMBER = 5
    EXTRA_STRING = 6
    EXTRA_NUMBER = 7

def render_rows(
    columns: list[tuple[bytes, bytes, np.ndarray, Kind]], count: int, ending: bytes
) -> tuple[bytes, np.ndarray]: ...
def find_values(text: bytes, spans: np.ndarray, start: bytes, separator: int) -> np.ndarray: ...
def value_spans(text: bytes, cells: np.ndarray, column: int) -> np.ndarray: ...
def multiword_tokens(text: bytes, cells: np.ndarray) -> np.ndarray: ...
