import numpy as np

from lexparse.models.lemmas._ranking import Ranker
from lexparse.trees.batch import Forms, Strings
from lexparse.util._keymap import KeyMap

WORD_CONTEXTS: int
SUFFIX_CONTEXTS: int
CONTEXTS: int

def contexts(keys: np.ndarray, form_classes: np.ndarray, tags: np.ndarray, mains: np.ndarray) -> np.ndarray: ...

class Editor:
    def __init__(
        self,
        table: KeyMap,
        rules: np.ndarray,
        affixes: Strings,
        codes: np.ndarray,
        ranker: Ranker | None,
        cache_bits: int,
    ) -> None: ...
    def lemmatize(self, forms: Forms, tags: np.ndarray) -> tuple[bytes, np.ndarray, np.ndarray]: ...
