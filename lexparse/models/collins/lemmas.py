"""The switch `lemmas`: a dependency is one between two tags and one between two lemmas (Collins et al. 1999).

Lemmas take the place of words in all of the grammar's distributions. A word's form comes last, by
p(form | tag, lemma), which depends on no other word and so is added to the score of each candidate tag.
"""

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins._backoff import Backoff
from lexparse.models.collins.smoothing import estimate_distribution
from lexparse.trees._spelling import Part
from lexparse.trees.batch import EMPTY, Filling, Forms
from lexparse.trees.treebank import Corpus
from lexparse.util._keymap import KeyMap


def _keys(lemmas: list[str]) -> np.ndarray:
    return np.ascontiguousarray(Forms.of_strings(np.empty(0), lemmas).keys[:, Part.WORD])


def lemma_keys(corpus: Corpus) -> np.ndarray:
    """Return the key of each word's lemma, or of its form where it has none."""
    pairs = zip(corpus.words.forms, corpus.words.lemmas, strict=True)
    return _keys([form if lemma == EMPTY else lemma for form, lemma in pairs])


def estimate_forms(
    vocabulary: np.ndarray, tags: np.ndarray, lemmas: np.ndarray, words: np.ndarray, word_count: int
) -> Section:
    """Estimate p(form | tag, lemma).

    `vocabulary` has the keys of the known lemmas, and the other arrays an entry for each word of the treebank.
    """
    section = estimate_distribution(np.column_stack([tags, lemmas, words]).astype(np.int64), word_count)
    section.arrays["vocabulary"] = vocabulary
    return section


class LemmaModel:
    """The lemmas that a grammar knows, and the distribution of their forms."""

    def __init__(self, section: Section) -> None:
        self._vocabulary = KeyMap(section.array("vocabulary", np.uint64, (None,)))
        self.forms = Backoff(section)

    def ids(self, lemmas: Filling) -> np.ndarray:
        """Return the number of each word's lemma, or 0 if that is unknown."""
        return (self._vocabulary.find(_keys(lemmas.strings.unpack())) + 1)[lemmas.ids]

    def form_scores(self, tags: np.ndarray, lemmas: np.ndarray, words: np.ndarray) -> np.ndarray:
        """Return log p(form | tag, lemma), shaped [word, candidate], with 0 where `tags` has no candidate."""
        places = np.nonzero(tags >= 0)
        scores = np.zeros(tags.shape, np.float32)
        events = np.column_stack([tags[places], lemmas[places[0]], words[places[0]]])
        scores[places] = self.forms.log_probabilities(events.astype(np.uint64))
        return scores
