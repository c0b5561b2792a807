import numpy as np

from lexparse.models.tokenizer.expansions import RuleTable

class Renderer:
    def __init__(self, expansions: RuleTable) -> None: ...
    def render(
        self,
        text: bytes,
        origins: np.ndarray,
        places: np.ndarray | None,
        table: np.ndarray,
        rules: np.ndarray,
        offset: int,
        file_number: int,
    ) -> tuple[bytes, np.ndarray, np.ndarray, np.ndarray, np.ndarray]: ...
