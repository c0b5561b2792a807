"""Fitting the few numbers that training cannot, on held-out sentences."""

import numpy as np

from lexparse.systems.base import Request, Settings
from lexparse.systems.guided import NEVER, GuidedSystem
from lexparse.trees.batch import Batch
from lexparse.trees.treebank import heads_of

_GRAMMAR_WEIGHTS = np.linspace(0.05, 0.8, 16)
_MARGINS = (NEVER, 4.0, 2.0, 1.0, 0.5)


def fit_product(system: GuidedSystem, held_out: Batch) -> dict[str, float]:
    """The grammar's weight, and the margin by which a crossing arc must win."""
    gold = heads_of(held_out)

    def right_heads(settings: Settings) -> int:
        system.settings = settings
        return np.count_nonzero(system.analyse(held_out, Request()).heads == gold)

    start = system.settings._replace(repair_margin=NEVER)
    counts = [right_heads(start._replace(grammar_weight=weight)) for weight in _GRAMMAR_WEIGHTS]
    # A few heads decide between neighbouring weights, so take the top of a smooth curve.
    curve = np.polynomial.Polynomial.fit(_GRAMMAR_WEIGHTS, counts, 3)
    weight = round(float(_GRAMMAR_WEIGHTS[np.argmax(curve(_GRAMMAR_WEIGHTS).round(6))]), 2)
    margin = max(_MARGINS, key=lambda margin: right_heads(start._replace(grammar_weight=weight, repair_margin=margin)))
    return {"grammar_weight": weight, "repair_margin": margin}
