from enum import IntEnum

import numpy as np

from lexparse.trees.batch import Forms, Strings
from lexparse.util._keymap import KeyMap

WORD_CONTEXTS: int
SUFFIX_CONTEXTS: int
CONTEXTS: int

class Casing(IntEnum):
    LOWERED = 0
    KEPT = 1
    TITLED = 2
    RAISED = 3

def contexts(keys: np.ndarray, form_classes: np.ndarray, tags: np.ndarray, mains: np.ndarray) -> np.ndarray: ...
def lemmatize(
    table: KeyMap, rules: np.ndarray, affixes: Strings, forms: Forms, tags: np.ndarray, mains: np.ndarray
) -> tuple[bytes, np.ndarray, np.ndarray]: ...
