from enum import IntEnum

import numpy as np

from lexparse.models._linear import Linear

class Field(IntEnum):
    START = 0
    END = 1
    FIRST_CHARACTER = 2
    END_CHARACTER = 3
    LINE = 4
    SPACE_BEFORE = 5
    BEGINS_SENTENCE = 6
    FIELD_COUNT = 7

class Segmenter:
    example_count: int
    def __init__(self, model: Linear, answers: np.ndarray | None = None) -> None: ...
    def run(self, text: bytes, begins_paragraph: bool, by_lines: bool) -> np.ndarray: ...
    def learn(self, order: np.ndarray, dropout: float) -> None: ...
