from collections.abc import Sequence

import numpy as np

from lexparse.modelfile import Section

FEATURE_BITS: int

class Backoff:
    def __init__(self, section: Section) -> None: ...
    def log_probability(self, features: Sequence[int], outcome: int) -> float: ...
    def log_probabilities(self, events: np.ndarray) -> np.ndarray: ...
