import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.search._chart_forest import ForestSearch
from lexparse.search.settings import SearchSettings

class MarginalSearch(ForestSearch):
    evidence: np.ndarray
    def __init__(
        self,
        rules: Rules,
        settings: SearchSettings,
        temperature: float,
        wants_rows: bool = False,
        wants_labels: bool = False,
        wants_expected_heads: bool = False,
    ) -> None: ...
    def rows(self) -> np.ndarray: ...

def pooled_rows(rows: np.ndarray, labels: np.ndarray, cutoff: float, word_count: int) -> np.ndarray: ...
