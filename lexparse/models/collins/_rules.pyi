import numpy as np

from lexparse.grammar._backoff import Backoff
from lexparse.grammar.signs import Signs
from lexparse.switches import Switches

LEFT: int
RIGHT: int
STOP: int
SYMBOL_BITS: int
NEEDS: int
BARS: int

class Rules:
    tag_count: int
    def __init__(
        self, signs: Signs, is_verb: np.ndarray, switches: Switches, heads: Backoff, modifiers: Backoff, words: Backoff
    ) -> None: ...
