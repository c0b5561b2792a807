from enum import IntEnum

import numpy as np

from lexparse.modelfile import Section

INPUTS: int
WIDTH: int
STATE: int
HIDDEN: int

class Setting(IntEnum):
    AS_WRITTEN = 0
    REARRANGED = 1
    UNPUNCTUATED = 2

class Network:
    def __init__(self, section: Section) -> None: ...
    def scores(self, rows: np.ndarray) -> np.ndarray: ...

def summed_rows(table: np.ndarray, rows: np.ndarray) -> np.ndarray: ...
def descend_rows(
    table: np.ndarray, squares: np.ndarray, rows: np.ndarray, gradients: np.ndarray, rate: float
) -> None: ...
