import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.search._marginals import MarginalSearch
from lexparse.search.settings import SearchSettings

SAMPLES: int

class Rows:
    def words_and_values(self) -> np.ndarray: ...
    def laid_out(self, values: np.ndarray, best: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...

class SampleSearch(MarginalSearch):
    def __init__(
        self,
        rules: Rules,
        settings: SearchSettings,
        temperature: float,
        label_temperature: float,
        tag_temperature: float,
    ) -> None: ...
    def samples(self) -> tuple[Rows, Rows, Rows]: ...
