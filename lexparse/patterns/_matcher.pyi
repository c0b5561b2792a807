from collections.abc import Sequence
from enum import IntEnum

import numpy as np

MOST_NODES: int
HEADS: int
LABELS: int
TAGS: int
STEP: np.dtype

class Op(IntEnum):
    EACH_WORD = 0
    HEAD = 1
    DEPENDENT = 2
    ANCESTOR = 3
    DESCENDANT = 4
    OFFSET = 5
    NO_WORD = 6
    TEST = 7
    SENTENCE_TEST = 8
    EQUAL = 9
    UNEQUAL = 10
    DISTANCE = 11
    STRETCHES = 12
    FORK = 13
    JUMP = 14
    WITH = 15
    WITHOUT = 16
    ACCEPT = 17
    MATCH = 18

class Fault(IntEnum):
    NONE = 0
    TOO_MANY_STEPS = 1
    TOO_MANY_MATCHES = 2

class Program:
    def __init__(
        self,
        steps: np.ndarray,
        returned: np.ndarray,
        offsets: np.ndarray,
        heads: np.ndarray,
        layers: Sequence[tuple[np.ndarray, ...] | None],
        tables: Sequence[np.ndarray],
        width: int,
    ) -> None: ...
    def run(
        self, first: int, end: int, most_steps: int, most_matches: int, enough: int
    ) -> tuple[Fault, int, np.ndarray, np.ndarray, np.ndarray]: ...
