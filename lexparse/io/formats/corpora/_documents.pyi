import numpy as np

from lexparse.trees.batch import Strings

def separate(
    conllu: bytes, bounds: np.ndarray, starts: np.ndarray, numbers: np.ndarray, comments: Strings
) -> tuple[bytes, np.ndarray]: ...
