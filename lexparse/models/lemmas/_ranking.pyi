from enum import IntEnum

import numpy as np

from lexparse.models._linear import Linear
from lexparse.trees.batch import Forms, Strings
from lexparse.util._keymap import KeyMap

class Casing(IntEnum):
    LOWERED = 0
    KEPT = 1
    TITLED = 2
    RAISED = 3

def string_key(letters: str, main: int = -1) -> int: ...

class Ranker:
    def __init__(
        self,
        model: Linear,
        endings: KeyMap,
        starts: np.ndarray,
        rules: np.ndarray,
        fronts: np.ndarray,
        lexicon: KeyMap,
        edits: np.ndarray,
        affixes: Strings,
        longest_rule: int,
    ) -> None: ...
    def learn(
        self,
        forms: Forms,
        words: np.ndarray,
        tag_array: np.ndarray,
        main_array: np.ndarray,
        lemma_array: np.ndarray,
        dropout: float,
    ) -> None: ...
