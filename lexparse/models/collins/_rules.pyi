import numpy as np

from lexparse.models.collins._backoff import Backoff
from lexparse.models.collins.factors import Factors
from lexparse.models.collins.supertags import Supertags
from lexparse.trees.switches import Switches

LEFT: int
RIGHT: int
STOP: int
SYMBOL_BITS: int
ROLE_BITS: int
NEEDS: int
BARS: int

class Rules:
    tag_count: int
    def __init__(
        self,
        supertags: Supertags,
        is_verb: np.ndarray,
        switches: Switches,
        heads: Backoff,
        modifiers: Backoff,
        words: Backoff,
        factors: Factors | None = None,
    ) -> None: ...
