import numpy as np

from lexparse.forest._chart_forest import ForestSearch
from lexparse.grammar._rules import Rules
from lexparse.systems.base import Settings

class ExpectingSearch(ForestSearch):
    evidence: np.ndarray
    def __init__(
        self,
        rules: Rules,
        settings: Settings,
        temperature: float,
        wants_rows: bool = False,
        wants_labels: bool = False,
        wants_expected_heads: bool = False,
    ) -> None: ...
    def rows(self) -> np.ndarray: ...
