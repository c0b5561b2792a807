from typing import Any

import numpy as np

from lexparse.models.collins._rules import Rules
from lexparse.models.guide._decisions import Table
from lexparse.models.guide._encoder import Network
from lexparse.search.settings import SearchSettings
from lexparse.util._keymap import KeyMap

LONGEST: int

def packed(words: list[Any]) -> tuple[bytes, np.ndarray] | None: ...

class SingleParser:
    settings: SearchSettings
    def __init__(
        self, network: Network, table: Table, rules: Rules, vocabulary: KeyMap, settings: SearchSettings, width: int
    ) -> None: ...
    def parse(self, keys: np.ndarray, form_classes: np.ndarray, additions: np.ndarray | None) -> np.ndarray: ...
