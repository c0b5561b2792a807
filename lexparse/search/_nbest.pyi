import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.search._chart_forest import ForestSearch
from lexparse.search._search import Search
from lexparse.search.settings import SearchSettings

class NBestSearch(ForestSearch):
    def __init__(self, rules: Rules, settings: SearchSettings, temperature: float, count: int) -> None: ...
    def found(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...

class GivenTrees(Search):
    def __init__(
        self, rules: Rules, settings: SearchSettings, heads: np.ndarray, supertags: np.ndarray, levels: np.ndarray
    ) -> None: ...
