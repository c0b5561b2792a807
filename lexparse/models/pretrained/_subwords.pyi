import numpy as np

from lexparse.trees.batch import Forms

MOST_SUBWORDS: int
LONGEST_SUBWORD: int
UNIT: int

def subword_key(text: str, begins_word: bool) -> int: ...

class Subwords:
    def __init__(self, keys: np.ndarray, plain_letters: np.ndarray, is_uncased: bool, cuts: bool) -> None: ...
    def match(self, forms: Forms) -> np.ndarray: ...

def sum_subwords(matches: np.ndarray, table: np.ndarray, multiplier: int) -> np.ndarray: ...
