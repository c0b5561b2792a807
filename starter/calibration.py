"""The starter's confidences: fitted on held-out silver, and then tempered on a treebank.

Against its teacher's heads a student seems surer than it is, since they share their mistakes. So the log-odds get
one temperature and one shift from gold trees, and labels and tags a temperature each. Nothing else is fitted on them.
"""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from lexparse.modelfile import Section
from lexparse.pipeline.choices import fit_temperatures
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.search._marginals import MarginalSearch
from lexparse.search.confidence import features
from lexparse.trees.batch import Batch
from lexparse.trees.treebank import heads_of


def calibrate(model: Section, silver: Batch, gold: Batch) -> None:
    """Fit the model's search settings and its part `calibration`."""
    GuidedSystem.calibrate(model, silver)
    system, calibration = GuidedSystem(model), model.parts["calibration"]
    search = partial(MarginalSearch, temperature=calibration.values["temperature"])
    analysis, weights = system.analyse(gold, ParseOptions(search=search)), calibration.arrays["weights"]
    log_odds = features(analysis.search.evidence, analysis.heads, gold.offsets) @ weights
    signs = np.where(analysis.heads == heads_of(gold), 1, -1)
    scale, shift = minimize(lambda line: np.logaddexp(0, -signs * (line[0] * log_odds + line[1])).mean(), [1, 0]).x
    weights = scale * weights
    weights[0] += shift  # the first feature is a constant
    calibration.arrays["weights"] = weights.round(4).astype(np.float32)
    calibration.values |= fit_temperatures(system, gold)
