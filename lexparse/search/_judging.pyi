import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.search._search import Search
from lexparse.search.settings import SearchSettings

class JudgingSearch(Search):
    log_probabilities: np.ndarray
    def __init__(self, rules: Rules, settings: SearchSettings, heads: np.ndarray, labels: np.ndarray) -> None: ...
