from enum import IntEnum

import numpy as np

from lexparse.models._linear import Linear
from lexparse.util._keymap import KeyMap

OUTSIDE: int

class Link(IntEnum):
    CUT = 0
    OPEN = 1
    JOINED = 2

def extended_keys(keys: np.ndarray, units: np.ndarray) -> np.ndarray: ...

class Lattice:
    def __init__(
        self, model: Linear, lexicon: KeyMap, entries: np.ndarray, longest: int, units: np.ndarray, links: np.ndarray
    ) -> None: ...
    def begins(self) -> np.ndarray: ...
    def learn(
        self,
        truth: np.ndarray,
        starts: np.ndarray,
        folds: np.ndarray,
        dropout: float,
        cost: float,
        seed: int,
    ) -> None: ...
