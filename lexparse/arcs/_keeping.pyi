import numpy as np

from lexparse.arcs._scorer import Scorer

FREE: int
BELOW_A_WORD: int

class KeepingScorer(Scorer):
    def __init__(self, inner: Scorer, heads: np.ndarray, labels: np.ndarray, single_root: bool) -> None: ...
