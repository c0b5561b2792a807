import numpy as np

class Scorer:
    word_count: int
    def matrix(self, first: int, length: int) -> np.ndarray: ...

class GivenScores(Scorer):
    def __init__(self, rows: np.ndarray) -> None: ...
