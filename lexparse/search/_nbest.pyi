import numpy as np

from lexparse.search._search import Search
from lexparse.search._chart_forest import ForestSearch
from lexparse.models.collins._rules import Rules
from lexparse.pipeline.systems.base import Settings

class RivalSearch(ForestSearch):
    def __init__(self, rules: Rules, settings: Settings, temperature: float, count: int) -> None: ...
    def found(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...

class GivenTrees(Search):
    def __init__(
        self, rules: Rules, settings: Settings, heads: np.ndarray, signs: np.ndarray, levels: np.ndarray
    ) -> None: ...
