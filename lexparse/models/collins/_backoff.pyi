from collections.abc import Sequence

from lexparse.modelfile import Section

FEATURE_BITS: int

class Backoff:
    def __init__(self, section: Section) -> None: ...
    def log_probability(self, features: Sequence[int], outcome: int) -> float: ...
