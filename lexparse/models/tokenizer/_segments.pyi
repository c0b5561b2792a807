from enum import IntEnum

import numpy as np

from lexparse.models._linear import Linear
from lexparse.models.tokenizer._recurrent import Network
from lexparse.models.tokenizer._usage import Usage

class Field(IntEnum):
    START = 0
    END = 1
    FIRST_CHARACTER = 2
    END_CHARACTER = 3
    LINE = 4
    SPACE_BEFORE = 5
    BEGINS_SENTENCE = 6
    IS_ONE_WORD = 7
    FIELD_COUNT = 8

class Segmenter:
    example_count: int
    def __init__(
        self,
        model: Linear,
        usage: Usage | None = None,
        network: Network | None = None,
        answers: np.ndarray | None = None,
    ) -> None: ...
    def network_inputs(self, setting: int, bits: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def cut(self, text: bytes, begins_paragraph: bool, by_lines: bool) -> None: ...
    def words(self) -> np.ndarray: ...
    def units(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
    def join(self, begins_token: np.ndarray) -> None: ...
    def tokens(self) -> np.ndarray: ...
    def learn(self, order: np.ndarray, dropout: float) -> None: ...
