from enum import IntEnum

import numpy as np

class FormClass(IntEnum):
    LOWER = 0
    CAPITALIZED = 1
    UPPER = 2
    NUMERIC = 3
    SYMBOL = 4
    COMMA = 5
    PAUSE = 6
    FINAL = 7
    QUOTE = 8
    OPENING = 9
    CLOSING = 10
    DASH = 11

class Part(IntEnum):
    WORD = 0
    SHAPE = 1
    SUFFIX = 2
    PREFIX = 7
    PART_COUNT = 11

def intern(text: bytes, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...
def spell(text: bytes, spans: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[int]]: ...
