import numpy as np

from lexparse.models.baselines._features import Features
from lexparse.models.baselines.classes import Classes

class Classifier:
    def __init__(
        self,
        features: Features,
        offsets: np.ndarray,
        classes: Classes,
        outcomes: np.ndarray,
        pool: np.ndarray,
        spans: np.ndarray,
        heads: np.ndarray | None = None,
    ) -> None: ...
    def run(self) -> tuple[np.ndarray, np.ndarray]: ...
    def learn(self, sentences: np.ndarray, answers: np.ndarray, dropout: float) -> None: ...
