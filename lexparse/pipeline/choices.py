"""How sure a label or a tag is: the temperatures of their scores, fitted on held-out trees, and their probabilities."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._choices import ChoiceSearch
from lexparse.search._marginals import MarginalSearch
from lexparse.trees.batch import TAG_COLUMNS, Analysis, Batch, Column
from lexparse.trees.partial import partial_heads
from lexparse.trees.treebank import tags_of

_USUAL = 1.3  # a network is a little too sure of itself
_TRIED = (0.7, 0.85, 1.0, 1.15, 1.3, 1.5, 1.7, 2.0, 2.4, 3.0)
_PULL = 20  # towards the usual one, for when few words are held out


class Temperatures(NamedTuple):
    """What the scores of labels and of tags are divided by. A model keeps them in its calibration, by these names."""

    label_temperature: float = _USUAL
    tag_temperature: float = _USUAL

    @classmethod
    def fitted_in(cls, calibration: Section) -> "Temperatures | None":
        """Return the temperatures in a model's calibration, if it has any."""
        if not all(name in calibration.values for name in cls._fields):
            return None
        return cls(*(calibration.number(name, 0.1, 100) for name in cls._fields))


def confident_search(calibration: Section, is_raw: bool) -> Callable[..., MarginalSearch]:
    """The search for `confidence`. It weighs labels and tags too, if the model has temperatures for them."""
    if not (temperatures := Temperatures.fitted_in(calibration)):
        return MarginalSearch
    return partial(ChoiceSearch, **(Temperatures(1, 1) if is_raw else temperatures)._asdict())


def _probabilities(rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The probability of each word's value, from a ChoiceSearch's rows; NaN where the value is negative."""
    is_own = rows["value"] == values[rows["word"]]
    totals = np.bincount(rows["word"], rows["probability"] * is_own, len(values))
    return np.where(values >= 0, np.minimum(totals, 1), np.nan)


def chosen_tags(analysis: Analysis) -> np.ndarray | None:
    """Return each word's full tag, or -1 where it keeps the input's. None if no tags were predicted."""
    return next((analysis.columns[column].ids for column in TAG_COLUMNS if column in analysis.columns), None)


def choice_probabilities(analysis: Analysis) -> dict[str, np.ndarray]:
    """Return each label's probability given its head, and each full tag's, by their names in MISC.

    They are NaN for what the input gave. After another search there are none.
    """
    if not isinstance(analysis.search, ChoiceSearch):
        return {}
    found = {"LabelProb": _probabilities(analysis.search.labels(), analysis.columns[Column.DEPREL].ids)}
    if (tags := chosen_tags(analysis)) is not None:
        found["TagProb"] = _probabilities(analysis.search.tags(), tags)
    return found


def fit_temperatures(system: ChartSystem, held_out: Batch) -> dict[str, float]:
    """Fit the temperatures of a guided system on trees that it was not trained on.

    Returns values for the model's calibration. Each makes the probabilities of the chosen labels or tags predict best
    whether those are right. Labels count only where the head is right.
    """
    label_ids, labels = held_out.interned(Column.DEPREL)
    numbers = {label: number for number, label in enumerate(system.labels)}
    gold_labels = np.array([numbers.get(label, -1) for label in labels])[label_ids]
    tag_ids, tags = tags_of(held_out)
    known = {tag: number for number, tag in enumerate(system.inventory.tags)}
    gold_tags, gold_heads = np.array([known.get(tag, -1) for tag in tags])[tag_ids], partial_heads(held_out)
    # Of partial trees, only what is annotated counts.
    is_labelled = ~held_out.is_empty(Column.DEPREL)
    is_tagged = ~(held_out.is_empty(Column.UPOS) & held_out.is_empty(Column.XPOS))

    def surprises(temperature: float) -> list[float]:
        search = partial(ChoiceSearch, temperature=1, label_temperature=temperature, tag_temperature=temperature)
        analysis = system.analyse(held_out, ParseOptions(search=search))
        found, has_head = choice_probabilities(analysis), (analysis.heads == gold_heads) & is_labelled
        outcomes = [(found["LabelProb"][has_head], (analysis.columns[Column.DEPREL].ids == gold_labels)[has_head])]
        tag_probabilities = found.get("TagProb", np.zeros(held_out.word_count))
        outcomes.append((tag_probabilities[is_tagged], (chosen_tags(analysis) == gold_tags)[is_tagged]))
        prior = _PULL * np.log(temperature / _USUAL) ** 2
        return [prior - np.log(np.where(is_right, sure, 1 - sure) + 1e-3).sum() for sure, is_right in outcomes]

    best = np.argmin([surprises(temperature) for temperature in _TRIED], axis=0)
    return {name: _TRIED[place] for name, place in zip(Temperatures._fields, best, strict=True)}
