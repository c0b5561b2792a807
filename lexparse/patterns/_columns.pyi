import numpy as np

def decoded(text: bytes, spans: np.ndarray) -> list[str | None]: ...
def are_among(
    text: bytes, starts: np.ndarray, ends: np.ndarray, gap: int, literals: list[bytes], takes_subtypes: bool
) -> np.ndarray: ...
def having(text: bytes, starts: np.ndarray, ends: np.ndarray, part: bytes) -> np.ndarray: ...
def read_heads(text: bytes, cells: np.ndarray, offsets: np.ndarray) -> np.ndarray | None: ...
def concordance(
    text: bytes,
    cells: np.ndarray,
    offsets: np.ndarray,
    bounds: np.ndarray,
    sentences: np.ndarray,
    positions: np.ndarray,
    names: list[bytes],
    context: int,
) -> tuple[bytes, np.ndarray]: ...
