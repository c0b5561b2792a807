"""How sure a head is: a logistic model over the forest's and the arc scores' evidence, fitted on held-out words."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.trees.treebank import head_indices

# Where too few words are held out, the fit stays near this: the mean of the two log-odds, tempered.
_PRIOR = np.array([0, 0.3, 0.3, 0, 0, 0, 0, 0, 0])
_PRIOR_STRENGTH = 5


def _log_odds(probabilities: np.ndarray, margin: float) -> np.ndarray:
    return np.log((probabilities + margin) / (np.maximum(1 - probabilities, 0) + margin))


def features(evidence: np.ndarray, heads: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """Turn a MarginalSearch's evidence into the logistic model's features, shaped [word, feature]."""
    in_forest, by_arcs, tag_margin = np.nan_to_num(evidence.T, posinf=1e3)
    lengths, above = np.diff(offsets), head_indices(heads, offsets)
    arc_odds = _log_odds(by_arcs, 1e-4)
    columns = [
        np.ones(len(heads)),
        _log_odds(in_forest, 0.02),
        arc_odds,
        np.maximum(arc_odds - 2, 0),
        in_forest == 0,  # a crossing arc
        np.repeat(np.add.reduceat(by_arcs, offsets[:-1]) / lengths, lengths) * 4 - 3.5,
        np.where(above >= 0, by_arcs[above], by_arcs) - 1,
        np.exp(-np.abs(tag_margin)),
        np.log(1 + np.abs(above - np.arange(len(above))) * (above >= 0)),
    ]
    return np.stack(columns).T  # each feature's values stay together, which makes sums over them quick


def _logistic(rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
    # Not a matrix product, whose rounding depends on the batch.
    return 0.5 + 0.5 * np.tanh((rows * weights).sum(axis=1) / 2)


def fit_calibration(rows: np.ndarray, is_right: np.ndarray, temperature: float, prior: np.ndarray = _PRIOR) -> Section:
    """Fit the weights of the features. With few rows they stay near the `prior`."""
    weights = prior.astype(float)
    for _ in range(40):
        predicted = _logistic(rows, weights)
        gradient = rows.T @ (predicted - is_right) + _PRIOR_STRENGTH * (weights - prior)
        curvature = rows.T * (predicted * (1 - predicted)) @ rows + _PRIOR_STRENGTH * np.eye(len(weights))
        step = np.linalg.solve(curvature, gradient)
        weights -= step / max(1, 2 * np.abs(step).max())
    return Section({"temperature": temperature}, {"weights": weights.round(4).astype(np.float32)})


def default_calibration(temperature: float) -> Section:
    return Section({"temperature": temperature}, {"weights": _PRIOR.astype(np.float32)})


class Calibration:
    """A model's fitted temperature and logistic weights, which turn evidence into probabilities of heads."""

    def __init__(self, section: Section) -> None:
        self.temperature = section.number("temperature", 0.1, 100)
        self._weights = section.array("weights", np.float32, _PRIOR.shape)

    def probabilities(self, evidence: np.ndarray, heads: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        return _logistic(features(evidence, heads, offsets), self._weights)


def raw_probabilities(evidence: np.ndarray) -> np.ndarray:
    """Return each head's share of the forest; for a crossing arc, which is in none, its share of the arc scores."""
    return np.minimum(np.where(evidence[:, 0] > 0, evidence[:, 0], evidence[:, 1]), 1).astype(float)
