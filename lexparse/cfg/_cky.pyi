import numpy as np

from lexparse.cfg.binarize import Binarized
from lexparse.search._forest import Forest

MOST_EDGES: int

class Cky:
    def __init__(self, binarized: Binarized, weights: np.ndarray) -> None: ...
    def parse(self, words: np.ndarray) -> Forest | None: ...
