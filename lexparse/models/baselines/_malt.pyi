from enum import IntEnum

import numpy as np

from lexparse.models.baselines._features import Features

class Transition(IntEnum):
    SHIFT = 0
    LARC = 1
    RARC = 2
    SWAP = 3

class TransitionParser:
    def __init__(
        self, features: Features, offsets: np.ndarray, single_root: bool, projective: bool, beam: int
    ) -> None: ...
    def run(self) -> tuple[np.ndarray, np.ndarray, bytes]: ...
    def learn(self, sentences: np.ndarray, answers: tuple[np.ndarray, np.ndarray], dropout: float) -> None: ...
