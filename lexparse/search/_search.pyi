import numpy as np

from lexparse.arcs._scorer import Scorer
from lexparse.arcs.candidates import Candidates
from lexparse.models.collins._rules import Rules
from lexparse.search.settings import ChartTrees, SearchSettings

MAX_LENGTH: int
MAX_EXHAUSTIVE_LENGTH: int

class Search:
    splits: int
    items: int
    failures: int
    fallbacks: int
    def __init__(self, rules: Rules, settings: SearchSettings) -> None: ...
    def run(self, scorer: Scorer, offsets: np.ndarray, candidates: Candidates, order: np.ndarray) -> ChartTrees: ...
