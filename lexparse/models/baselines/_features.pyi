from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from lexparse.models._linear import Linear
from lexparse.models.baselines.templates import Program

BASES: int
MOST_ATOMS: int
IS_VERB: int
IS_COMMA: int

class Link(IntEnum):
    HEAD = 0
    LEFT = 1
    LEFT2 = 2
    RIGHT = 3
    RIGHT2 = 4
    PREVIOUS = 5
    NEXT = 6
    VERB_BEFORE = 7
    VERB_AFTER = 8

class Measure(IntEnum):
    DIRECTION = 0
    DISTANCE = 1
    VERBS = 2
    COMMAS = 3
    LIKE_FIRST = 4
    LIKE_SECOND = 5
    BETWEEN = 6

class Kind(IntEnum):
    ATTRIBUTE = 0
    EQUALITY = 1
    VALENCY = 2
    MEASURE = 3

class Features:
    def __init__(self, program: Program, model: Linear, words: np.ndarray, classes: np.ndarray) -> None: ...
    def rows(self, first: int, length: int, heads: Sequence[int | None], bases: Sequence[int]) -> list[int]: ...
