"""A linear labeller of finished trees, which both parsers share."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.baselines._classifier import Classifier
from lexparse.models.baselines.attributes import Attributes, Words
from lexparse.models.baselines.classes import classes_of
from lexparse.models.baselines.templated import Schedule, Weights
from lexparse.trees.batch import Strings
from lexparse.trees.treebank import Corpus

SCHEDULE = Schedule(epochs=6, dropout=0.2, most_bits=21)
_REATTACHED = "dep"  # claims nothing


class Labeller:
    """Chooses the dependency label of each arc of a tree, from the root down."""

    def __init__(self, section: Section, weights: Weights) -> None:
        names = section.strings("labels")
        # The labels of roots, then those of other words.
        self._pool = section.array("pool", np.int32, (None,), range(len(names)))
        self._split = int(section.number("root_count", 1, len(self._pool) - 1))
        require(all(names), "a label is empty")
        self.names, self.reattached_label = Strings.pack([*names, _REATTACHED]), len(names)
        self._classes = classes_of([("own", name), *name.replace("_", ":").split(":")] for name in names)
        self._outcomes = np.arange(1, len(names) + 1, dtype=np.uint64)[:, None][:, : weights.program.predicted_count]
        self._weights = weights

    def classifier(self, words: Words, heads: np.ndarray) -> Classifier:
        """Set up the kernel that labels these words' arcs, or learns from them."""
        spans = np.array([(0, self._split), (self._split, len(self._pool))], np.int32)[np.minimum(heads, 1)]
        features = self._weights.features(words)
        return Classifier(features, words.offsets, self._classes, self._outcomes, self._pool, spans, heads)


def train_labeller(
    corpus: Corpus,
    words: Words,
    sentences: np.ndarray,
    templates: Sequence[str],
    attributes: Attributes,
    schedule: Schedule,
) -> Section:
    """Train a labeller on the gold trees of the `sentences` with those indices."""
    heads, labels = corpus.heads, corpus.words.labels
    # A treebank of one-word sentences says nothing about other arcs.
    ids = {name: index for index, (name, _) in enumerate(Counter([*labels, _REATTACHED]).most_common())}
    answers = np.array([ids[label] for label in labels], np.int32)
    of_roots, of_others = np.unique(answers[heads == 0]), np.unique(answers[heads > 0]).tolist() or [ids[_REATTACHED]]
    choices = Section(
        {"labels": list(ids), "root_count": len(of_roots)}, {"pool": np.array([*of_roots, *of_others], np.int32)}
    )
    weights = Weights.untrained("labeller", templates, attributes, len(heads), schedule)
    section = weights.train(Labeller(choices, weights).classifier(words, heads), sentences, answers, schedule)
    return Section(section.values | choices.values, section.arrays | choices.arrays)
