"""A linear model's weights in the model file: 16-bit integers and their scale."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import Linear

_LARGEST = np.iinfo(np.int16).max


def stored_weights(trained: Linear) -> Section:
    """Quantize a trained model's averaged weights for the model file."""
    weights = trained.averaged()
    scale = float(np.abs(weights).max()) / _LARGEST or 1.0
    return Section({"scale": scale}, {"weights": np.rint(weights / scale).astype(np.int16)})


def loaded_weights(section: Section) -> Linear:
    """Make a linear model from the weights that `stored_weights` wrote."""
    return Linear(section.array("weights", np.int16, (None,)) * np.float32(section.number("scale", 0, 1)))
