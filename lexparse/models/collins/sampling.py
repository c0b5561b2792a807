"""Drawing sentences from Model 1, which is generative: a phrase draws its head child, and then its modifiers."""

import random
from bisect import bisect
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins._backoff import FEATURE_BITS
from lexparse.models.collins._rules import LEFT, RIGHT, STOP, SYMBOL_BITS
from lexparse.models.collins.events import UNKNOWN_WORD, joined
from lexparse.models.collins.model import CollinsModel
from lexparse.models.collins.smoothing import outcome_counts
from lexparse.models.tagsets.reductions import ROOT_TAG

_TOP_SYMBOL = 1
_MOST_DRAWS = 500  # for one sentence, which comes to about 80 words

TaggedWord = tuple[int, int]  # the grammar's tag and word


class _Abandoned(Exception):
    """The sentence has grown too long, or reached a context that training never saw."""


class _Counts:
    """A distribution that can be drawn from."""

    def __init__(self, section: Section, rng: random.Random) -> None:
        self._rng, self._rests = rng, np.exp(section.arrays["log_rests"]).tolist()
        self._narrower = {key: context for context, key in enumerate(section.arrays["context_keys"].tolist(), 1)}
        keys = section.arrays["outcome_keys"].astype(np.int64)
        self._starts = np.searchsorted(keys >> FEATURE_BITS, np.arange(len(self._rests) + 1)).tolist()
        self._outcomes = (keys % (1 << FEATURE_BITS)).tolist()
        self._totals = [0, *accumulate(outcome_counts(section).tolist())]

    def draw(self, features: tuple[int, ...], least: int) -> int:
        """Draw an outcome, backing off as the model does, but to no fewer than `least` features where it has them."""
        contexts = [0]
        for feature in features:
            if (narrower := self._narrower.get(contexts[-1] << FEATURE_BITS | feature)) is None:
                break
            contexts.append(narrower)
        if len(contexts) == 1:
            raise _Abandoned
        while len(contexts) > least + 1 and self._rng.random() < self._rests[contexts[-1]]:
            contexts.pop()
        start, end = self._starts[contexts[-1] : contexts[-1] + 2]
        point = self._rng.uniform(self._totals[start], self._totals[end])
        return self._outcomes[bisect(self._totals, point, start + 1, end) - 1]


class Sampler:
    """Draws sentences from a grammar that has none of the switches that factor its modifiers."""

    def __init__(self, section: Section, grammar: CollinsModel, seed: int) -> None:
        rng = random.Random(seed)
        self._heads, self._modifiers, self._words = (
            _Counts(section.parts[name], rng) for name in ("heads", "modifiers", "words")
        )
        self._switches, self._label_count = grammar.switches, len(grammar.supertags.labels)
        self._is_verb = (grammar.tagset.is_verb * grammar.switches.verb_crossing).tolist()
        self._draws = 0

    def sentences(self, word_count: int) -> Iterator[list[TaggedWord]]:
        """Yield sentences until they have `word_count` words; fewer if the grammar seldom finishes one."""
        while word_count > 0:
            self._draws = 0
            try:
                sentence = self._side(_TOP_SYMBOL, self._label_count + 1, (ROOT_TAG, UNKNOWN_WORD), RIGHT, [])
            except _Abandoned:
                sentence = []
            word_count -= max(len(sentence), 1)
            if sentence:
                yield sentence

    def _phrase(self, symbol: int, head: TaggedWord) -> tuple[list[TaggedWord], list[TaggedWord]]:
        """Draw the words to the left and to the right of a phrase's head, each from the head outwards."""
        if symbol > self._label_count:
            return [], []
        self._count_draw()
        child = self._heads.draw((symbol, *head), least=2)
        left, right = self._phrase(child, head)
        return self._side(symbol, child, head, LEFT, left), self._side(symbol, child, head, RIGHT, right)

    def _side(self, parent: int, child: int, head: TaggedWord, side: int, words: list[TaggedWord]) -> list[TaggedWord]:
        """Add one level's modifiers on one side to the `words` that are there."""
        previous = STOP
        while True:
            self._count_draw()
            adjacent, has_verb = not words and self._switches.adjacency, any(self._is_verb[tag] for tag, _ in words)
            rule = joined(parent, child, side + 2 * adjacent + 4 * has_verb)
            bigram = (previous,) if self._switches.bigram else ()
            outcome = self._modifiers.draw((rule, head[0], *bigram, head[1]), least=2 + len(bigram))
            if outcome == STOP:
                return words
            previous, tag = divmod(outcome, 1 << SYMBOL_BITS)
            modifier = tag, self._words.draw((tag, joined(previous, parent, child, head[0]), head[1]), least=2)
            inner, outer = self._phrase(previous, modifier)[:: 1 if side == RIGHT else -1]
            words += [*reversed(inner), modifier, *outer]

    def _count_draw(self) -> None:
        self._draws += 1
        if self._draws > _MOST_DRAWS:
            raise _Abandoned
