import numpy as np

from lexparse.trees.batch import Strings

def separate(
    conllu: bytes, bounds: np.ndarray, starts: np.ndarray, numbers: np.ndarray, comments: Strings
) -> tuple[bytes, np.ndarray]: ...
def relocate(
    conllu: bytes, bounds: np.ndarray, spans: np.ndarray, pages: np.ndarray | None
) -> tuple[bytes, np.ndarray]: ...
