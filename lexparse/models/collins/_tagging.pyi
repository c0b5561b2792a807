import numpy as np

def tag_posteriors(
    offsets: np.ndarray, tags: np.ndarray, emissions: np.ndarray, transitions: np.ndarray
) -> np.ndarray: ...
