import numpy as np

from lexparse.search._forest import Forest

START_HEAD: int
EMPTY_HEAD: int
LEFT_HEAD: int
RIGHT_HEAD: int
NO_HEAD: int

def lexicalize(
    plain: Forest, head_sides: np.ndarray, lemmas: np.ndarray, most_edges: int
) -> tuple[Forest | None, list[tuple[int, int]]]: ...
