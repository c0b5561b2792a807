import numpy as np

from lexparse.modelfile import Section
from lexparse.trees.batch import Forms

def simd_paths() -> tuple[str, ...]: ...

class Network:
    layers: int
    multiply_adds: int
    units: int
    projection_width: int
    simd: str
    def __init__(self, section: Section) -> None: ...

class Encoder:
    multiply_adds: int
    def __init__(
        self, network: Network, forms: Forms, offsets: np.ndarray, additions: np.ndarray | None = None
    ) -> None: ...
    def projections_array(self, sentence: int) -> np.ndarray: ...
    def run_projections(self) -> None: ...
