"""Training a stored guided model further on new trees. It needs Numba, which parsing must not import."""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins.merging import merged_grammar
from lexparse.models.collins.model import CollinsModel
from lexparse.models.guide.choices import gold_passage, list_choices
from lexparse.models.guide.estimate import guide_section
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.learning import Learner
from lexparse.models.guide.recipe import Recipe
from lexparse.models.guide.restoring import restored, stored_inputs, stored_size
from lexparse.models.guide.silver import SilverReader
from lexparse.models.lemmas.continuing import continue_lemmas
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.systems.guided_training import LEAST_CONTEXT_COUNT, run_with_progress
from lexparse.trees.batch import Batch
from lexparse.trees.treebank import Corpus, Tree

_USUAL_WORDS, _USUAL_PASSES = 2500, 45  # over the new trees; four times the words get half the passes
_LEAST_PASSES, _MOST_PASSES = 5, 50
_REHEARSAL_RATIO = 1.2  # rehearsed words for each new word that is read
_MOST_REHEARSED_WORDS = 100_000  # different ones
_LEAST_BATCH_WORDS, _MOST_BATCH_WORDS = 30, 500
_WANTED_STEPS = 120  # with few words, batches shrink so that there are about this many
_PEAK_RATE = 0.006
_REGULARIZATION_SCALE = 0.7  # more learns the new trees better, and forgets more


def _passes(word_count: int, epochs: int | None) -> int:
    usual = round(_USUAL_PASSES * math.sqrt(_USUAL_WORDS / word_count))
    return epochs or min(max(usual, _LEAST_PASSES), _MOST_PASSES)


def rehearsed_words(trees: Sequence[Tree], epochs: int | None) -> int:
    """Return how many words to draw for rehearsal beside these trees."""
    word_count = sum(len(tree.forms) for tree in trees)
    return min(int(_REHEARSAL_RATIO * word_count * _passes(word_count, epochs)), _MOST_REHEARSED_WORDS)


class Adaptation:
    """A stored model, trained further on a corpus while it rehearses its own parses."""

    def __init__(
        self,
        base: Section,
        corpus: Corpus,
        rehearsal: Batch | None,
        held_out: Sequence[Sequence[str]],
        options: TrainingOptions,
    ) -> None:
        self._base, guide = base, base.parts["guide"]
        old_inventory = Inventory(base.parts["inventory"])
        self._parts = {
            "grammar": merged_grammar(base.parts["grammar"], corpus, LEAST_CONTEXT_COUNT),
            "inventory": estimate_inventory(corpus.words.tags, old_inventory.tags),
        }
        grammar, inventory = CollinsModel(self._parts["grammar"]), Inventory(self._parts["inventory"])
        if lemmas := continue_lemmas(base.parts.get("lemmas"), old_inventory, corpus, inventory):
            self._parts["lemmas"] = lemmas

        choices = list_choices(corpus, grammar, inventory, guide)
        reader = SilverReader(choices, grammar.tagset, inventory, options.style.single_root, held_out, options.heads)
        silver = (passage for path in options.silver for passage in reader.passages(path))
        rehearsed = [reader.scored(rehearsal)] if rehearsal else []
        gold = gold_passage(corpus, choices, grammar, inventory, options.guesses)
        examples = Examples(gold, chain(rehearsed, silver))
        silver_words = examples.word_count - examples.gold_words - (rehearsal.word_count if rehearsal else 0)
        self.about = {"sentences": len(corpus.trees), "words": examples.gold_words, "silver_words": silver_words}

        size = stored_size(guide)
        start = restored(guide, size, examples, choices, inventory)
        self._start = start.weights.flat.copy(), start.embeddings
        recipe = _recipe(examples, _passes(examples.gold_words, options.epochs))
        self._learner = Learner(examples, choices, size, options.seed, stored_inputs(guide, examples), recipe, start)
        run_with_progress(self._learner, options.progress)
        self._end = self._learner.weights.flat.copy(), self._learner.embeddings.copy()

    def model(self, share: float) -> Section:
        """Return the model whose guide has gone this share of the way from the base's weights to the trained ones."""
        learner = self._learner
        for now, start, end in zip((learner.weights.flat, learner.embeddings), self._start, self._end, strict=True):
            now[:] = start + share * (end - start)
        guide, places = guide_section(learner), self._base.parts["guide"].arrays["label_places"]
        guide.arrays["label_places"][:, : places.shape[1]] |= places
        if not share:
            guide.parts = self._base.parts["guide"].parts  # rounding the weights again would only add noise
        return Section(dict(self._base.values), {}, self._base.parts | self._parts | {"guide": guide})


def _recipe(examples: Examples, passes: int) -> Recipe:
    """Choose the settings for adapting a guide, repeating the new trees to balance the rehearsed ones."""
    others = examples.word_count - examples.gold_words
    repeats = int(np.clip(round(others / _REHEARSAL_RATIO / examples.gold_words), 1, passes))
    epochs = math.ceil(passes / repeats - 0.25)
    words = epochs * (repeats * examples.gold_words + others)
    return Recipe(
        epochs=epochs,
        batch_words=min(max(words // _WANTED_STEPS, _LEAST_BATCH_WORDS), _MOST_BATCH_WORDS),
        shards=2,
        peak_rate=_PEAK_RATE,
        regularization_scale=_REGULARIZATION_SCALE,
        gold_repeats=repeats,
        grafts=True,
    )
