"""CLAS, MLAS and BLEX: the scores of the CoNLL 2018 shared task over content words (Zeman et al. 2018)."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from lexparse.evaluation.passages import Passage, Side

CONTENT_SCORES = ("clas", "mlas", "blex")

_CONTENT_LABELS = frozenset(
    "nsubj obj iobj csubj ccomp xcomp obl vocative expl dislocated advcl advmod discourse nmod appos "  # noqa: SIM905
    "nummod acl amod conj fixed flat compound list parataxis orphan goeswith reparandum root dep".split()
)
_FUNCTION_LABELS = frozenset({"aux", "cop", "mark", "det", "clf", "case", "cc"})


class Agreement(NamedTuple):
    """For each word score, whether a gold word agrees with the system's word that it is aligned with."""

    uas: bool
    las: bool
    las_universal: bool
    upos: bool
    xpos: bool
    feats: bool
    feats_universal: bool
    lemma: bool


def _labels(side: Side) -> list[str]:
    return [word.label.partition(":")[0] for word in side.words]


def _function_words(side: Side, labels: list[str]) -> dict[int, list[int]]:
    """Map each word to the function words that depend on it."""
    below = defaultdict(list)
    for word, label in enumerate(labels):
        if label in _FUNCTION_LABELS:
            below[side.heads[word]].append(word)
    return below


class ContentTally:
    """Adds up CLAS, MLAS and BLEX, each as an F1 over content words.

    CLAS asks for the right head and label. MLAS also asks for morphology and function words, and BLEX for the lemma.
    """

    def __init__(self) -> None:
        self._right: Counter[str] = Counter()
        self._gold_words = self._system_words = 0

    def add(self, passage: Passage, agreements: Mapping[int, Agreement]) -> None:
        gold, system, matches = passage
        labels, found_labels = _labels(gold), _labels(system)
        self._gold_words += sum(label in _CONTENT_LABELS for label in labels)
        self._system_words += sum(label in _CONTENT_LABELS for label in found_labels)
        expected, found = _function_words(gold, labels), _function_words(system, found_labels)
        for word, agreement in agreements.items():
            if agreement.las_universal and labels[word] in _CONTENT_LABELS:
                self._right["clas"] += 1
                self._right["blex"] += agreement.lemma
                if [matches.get(other) for other in expected[word]] == found[matches[word]]:
                    group = [agreement, *(agreements[other] for other in expected[word])]
                    self._right["mlas"] += all(one.las_universal and one.upos and one.feats_universal for one in group)

    def scores(self) -> dict[str, float | None]:
        """Return the three scores in percent, or None if the gold file has no labels of Universal Dependencies."""
        total = self._gold_words + self._system_words
        return {name: 200 * self._right[name] / total if self._gold_words else None for name in CONTENT_SCORES}
