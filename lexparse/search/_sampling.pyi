import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.search._marginals import MarginalSearch
from lexparse.search.settings import SearchSettings

SAMPLES: int

class SampleSearch(MarginalSearch):
    def __init__(
        self,
        rules: Rules,
        settings: SearchSettings,
        temperature: float,
        label_temperature: float,
        tag_temperature: float,
    ) -> None: ...
    def samples(self) -> list[np.ndarray]: ...
