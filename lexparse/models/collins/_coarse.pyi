import numpy as np

from lexparse.arcs._scorer import Scorer
from lexparse.models.tagsets.reductions import Tagset

class CoarseScorer(Scorer):
    def __init__(
        self, weights: np.ndarray, tagset: Tagset, words: np.ndarray, tags: np.ndarray, form_classes: np.ndarray
    ) -> None: ...
    def learn(self, offsets: np.ndarray, heads: np.ndarray, squares: np.ndarray, rate: float) -> None: ...
