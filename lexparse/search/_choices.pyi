import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.search._marginals import MarginalSearch
from lexparse.search.settings import SearchSettings

class ChoiceSearch(MarginalSearch):
    def __init__(
        self,
        rules: Rules,
        settings: SearchSettings,
        temperature: float,
        label_temperature: float,
        tag_temperature: float,
        **wanted: bool,
    ) -> None: ...
    def labels(self) -> np.ndarray: ...
    def tags(self) -> np.ndarray: ...
