import numpy as np

class Pruner:
    def surviving_arcs(
        self, scores: np.ndarray, threshold: float, floor: float, single_root: bool
    ) -> tuple[np.ndarray, dict[tuple[int, int], float]]: ...
