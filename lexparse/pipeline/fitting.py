"""Fitting the few numbers that training cannot, on held-out sentences. Words whose head is `_` do not count."""

from functools import partial

import numpy as np

from lexparse.modelfile import Section
from lexparse.pipeline.governors import expectations
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem, System
from lexparse.search._marginals import MarginalSearch
from lexparse.search.confidence import features, fit_calibration
from lexparse.search.settings import NEVER, SearchSettings
from lexparse.trees.batch import Batch
from lexparse.trees.partial import UNKNOWN, partial_heads
from lexparse.trees.treebank import head_indices

USUAL_TEMPERATURE = 2.5  # where none is fitted
_GRAMMAR_WEIGHTS = np.linspace(0.05, 0.8, 16)
_PULL = 60  # heads; at either end of the weights it comes to about their noise
_TEMPERATURES = (0.7, 1.0, 1.3, 1.6, 2.0, 2.5, 3.2, 4.0, 5.0, 6.5)
# Fitting looks at heads alone. The phrases of a bracketed treebank rest on the grammar, so it must keep its say.
_LEAST_PHRASE_WEIGHT, _HIGHEST_PHRASE_TEMPERATURE = 0.5, 2.0
_PRUNED_AWAY = 0.001  # stands for the probability of a head that is not in the forest
_LEAD_OVERTURNED = 5  # nats, at weight 1; a grammar with little say seldom overturns a tree that is far ahead
_MARGINS = (NEVER, 4.0, 2.0, 1.0, 0.5)
_NARROWINGS, _LEAST_THRESHOLD = (2.0, 1.5, 1.0, 0.5), 1.5
_CHANGED_HEADS = 0.006  # the share that narrowing may change; nearly as many of those become right as wrong
_FEWEST_CHANGES = 5  # that this share must come to, or the held-out words cannot show it


def fit_product(system: ChartSystem, held_out: Batch) -> dict[str, float]:
    """Fit the grammar's weight, the threshold of pruning, and the margin by which a crossing arc must win."""
    gold = partial_heads(held_out)

    def right_heads(settings: SearchSettings) -> int:
        system.settings = settings
        return int((system.analyse(held_out, ParseOptions()).heads == gold).sum())

    start = system.settings._replace(repair_margin=NEVER)
    wide = start._replace(threshold=max(start.threshold, 3), floor=max(start.floor, 6))
    has_phrases = system.grammar.style.has_phrases
    weights = _GRAMMAR_WEIGHTS[_GRAMMAR_WEIGHTS >= _LEAST_PHRASE_WEIGHT] if has_phrases else _GRAMMAR_WEIGHTS
    counts = [right_heads(wide._replace(grammar_weight=weight)) for weight in weights]
    # A few heads decide between neighbouring weights, so take the top of a smooth curve, which leans to the middle.
    curve = np.polynomial.Polynomial.fit(weights, counts, 3)(weights) - _PULL * (weights - 0.5) ** 2
    weight = round(float(weights[np.argmax(curve.round(6))]), 2)
    # Phrases cannot cross.
    margins = (NEVER,) if has_phrases else _MARGINS
    margin = max(margins, key=lambda margin: right_heads(start._replace(grammar_weight=weight, repair_margin=margin)))
    threshold = start.threshold if has_phrases else min(start.threshold, _LEAD_OVERTURNED * weight + 1)
    return {"grammar_weight": weight, "repair_margin": margin, "threshold": round(threshold, 2)}


def fit_narrowing(system: ChartSystem, held_out: Batch) -> float:
    """Find how far the threshold can fall before the best trees change. Gold heads are too few to show such losses."""
    settings = system.settings

    def heads(narrowing: float) -> np.ndarray:
        system.settings = settings._replace(narrowing=narrowing)
        return system.analyse(held_out, ParseOptions()).heads

    if settings.needs_supertags or held_out.word_count * _CHANGED_HEADS < _FEWEST_CHANGES:
        return 0.0
    wide, possible = heads(0), [nats for nats in _NARROWINGS if settings.threshold - nats >= _LEAST_THRESHOLD]
    return next((nats for nats in possible if np.mean(heads(nats) != wide) <= _CHANGED_HEADS), 0.0)


def fit_confidence(system: ChartSystem, held_out: Batch) -> Section:
    """Fit the forest's temperature, and then the calibration of the heads' probabilities."""
    gold = partial_heads(held_out)
    above = head_indices(gold, held_out.offsets)

    def surprise(temperature: float) -> float:
        rows = expectations(system, held_out, ParseOptions(), temperature).rows
        expected = np.bincount(rows["word"], rows["value"] * (rows["governor"] == above[rows["word"]]), len(gold))
        prior = 3 * np.log(temperature / 2) ** 2  # for when few words are held out
        return -np.log(expected[gold != UNKNOWN] + _PRUNED_AWAY).sum() + prior

    highest = _HIGHEST_PHRASE_TEMPERATURE if system.grammar.style.has_phrases else np.inf
    temperature = min((temperature for temperature in _TEMPERATURES if temperature <= highest), key=surprise)
    return calibrate(system, held_out, temperature)


def calibrate(system: System, held_out: Batch, temperature: float) -> Section:
    """Fit the calibration of the heads' probabilities at a given temperature."""
    return fit_calibration(*head_evidence(system, held_out, temperature), temperature)


def head_evidence(system: System, held_out: Batch, temperature: float) -> tuple[np.ndarray, np.ndarray]:
    """Parse, and return for each annotated word the features of its confidence and whether its head was right."""
    analysis = system.analyse(held_out, ParseOptions(search=partial(MarginalSearch, temperature=temperature)))
    rows, gold = features(analysis.search.evidence, analysis.heads, held_out.offsets), partial_heads(held_out)
    return rows[gold != UNKNOWN], (analysis.heads == gold)[gold != UNKNOWN]
