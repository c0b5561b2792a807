import numpy as np

from lexparse.search._chart_forest import ForestSearch
from lexparse.models.collins._rules import Rules
from lexparse.pipeline.systems.base import SearchSettings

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
