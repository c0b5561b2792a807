from enum import IntEnum

import numpy as np

from lexparse.trees.batch import Filling, Strings

MAX_DEPTH: int

class Fault(IntEnum):
    NONE = 0
    UNCLOSED = 1
    UNOPENED = 2
    OUTSIDE = 3
    NO_TAG = 4
    NO_CONTENT = 5
    NO_LABEL = 6
    TOO_DEEP = 7

def scan(source: bytes, line: int) -> tuple[tuple[Fault, int, int], np.ndarray, bytes, list[int]]: ...

class Writer:
    def __init__(
        self,
        analysis: tuple[np.ndarray, np.ndarray, np.ndarray],
        forms: Filling,
        tags: Filling,
        labels: Strings,
        lowers: np.ndarray,
        merges: np.ndarray,
    ) -> None: ...
    def write(self, offsets: np.ndarray, top: bytes) -> bytes: ...
