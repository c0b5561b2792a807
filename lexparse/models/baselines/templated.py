"""A linear model with its templates: as it is trained, stored and run."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import Linear
from lexparse.models.baselines._features import Features
from lexparse.models.baselines.attributes import Attributes, Words
from lexparse.models.baselines.templates import compile_templates
from lexparse.models.weights import loaded_weights, stored_weights

_STEP_SENTENCES = 200  # between two looks at Ctrl-C


class Learner(Protocol):
    """A kernel that updates its weights from the right answers for some sentences."""

    def learn(self, sentences: np.ndarray, answers: Any, dropout: float) -> None: ...


class Schedule(NamedTuple):
    """The settings for training one linear model."""

    epochs: int
    dropout: float  # of whole templates, so that the rare ones do not learn the training set by heart
    most_bits: int  # of the number of weights
    seed: int = 0
    report: Callable[[float], object] = lambda share: None  # is told of each step, as a share of all


class Weights:
    """A linear model's weights, with the compiled templates that give its features."""

    def __init__(self, name: str, templates: Sequence[str], linear: Linear, attributes: Attributes) -> None:
        self.program, self._attributes = compile_templates(name, templates), attributes
        self._templates, self._linear = list(templates), linear

    @classmethod
    def untrained(
        cls, name: str, templates: Sequence[str], attributes: Attributes, word_count: int, schedule: Schedule
    ) -> "Weights":
        bits = min(schedule.most_bits, (64 * word_count).bit_length())
        return cls(name, templates, Linear.untrained(bits, schedule.seed), attributes)

    @classmethod
    def load(cls, name: str, section: Section, attributes: Attributes) -> "Weights":
        return cls(name, section.strings("templates"), loaded_weights(section), attributes)

    def features(self, words: Words) -> Features:
        """Set up the kernel that extracts the features of these words."""
        table = self._attributes.table(words, self.program.attributes)
        return Features(self.program, self._linear, table, self._attributes.classes(words))

    def train(self, learner: Learner, sentences: np.ndarray, answers: Any, schedule: Schedule) -> Section:
        """Run `learner`, made from these weights' `features`, over the sentences. Returns the model to store."""
        random = np.random.default_rng(schedule.seed)
        order = np.concatenate([random.permutation(sentences) for _ in range(schedule.epochs)])
        for start in range(0, len(order), _STEP_SENTENCES):
            step = order[start : start + _STEP_SENTENCES]
            learner.learn(step, answers, schedule.dropout)
            schedule.report(len(step) / len(order))
        section = stored_weights(self._linear)
        section.values["templates"] = self._templates
        return section
