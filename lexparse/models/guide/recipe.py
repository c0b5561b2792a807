"""The settings of a training run, which follow the amount of gold and silver."""

from typing import NamedTuple

from lexparse.models.guide.examples import Examples
from lexparse.models.guide.shapes import USUAL_WORDS, Size

_SHARD_WORDS = 500  # fewer leave the matrix products too small to be quick
_GOLD_READINGS = 40  # of a gold sentence in a whole run; with more, it is learned by heart
_WORDS_FOR_MUON = 150_000  # for 32 units; a wider network needs many more before its fit is what limits it
_FEATURES, _WORDS_OF_FEATURES = 100_000, 5_000_000  # a larger corpus gets more


class Recipe(NamedTuple):
    """How a guide is trained."""

    epochs: int
    batch_words: int
    shards: int  # of a batch. As many cores can work, and fewer give the same model
    peak_rate: float
    regularization_scale: float = 1  # of dropout and weight decay
    gold_repeats: int = 1  # in an epoch
    most_features: int = _FEATURES
    recased_share: float = 0  # of the sentences, which are shown in lower case, capitals or Title Case
    grafts: bool = False  # subtrees are swapped between the gold sentences, all of whose heads must be known
    uses_muon: bool = True  # for the hidden matrices; see optimizer.py
    embedding_rate: float = 0.35  # against that of the other weights


def recipe_for(size: Size, examples: Examples) -> Recipe:
    """Return the recipe that suits a guide of this size on these examples."""
    words, gold_words = examples.word_count, examples.gold_words
    silver_words = words - gold_words
    # A long run has steps to spare, so it takes larger ones, and more cores can share them.
    shards = max(2, round(2 * (words / USUAL_WORDS) ** 0.3))
    recipe = Recipe(
        epochs=size.epochs,
        batch_words=shards * _SHARD_WORDS,
        shards=shards,
        peak_rate=0.02,
        # Much silver keeps the guide from learning by heart, and then dropout and decay only waste its capacity.
        regularization_scale=min(1, max(gold_words, USUAL_WORDS) / words) ** 0.5,
        # Gold stays about a quarter of an epoch, for as long as it is not read too often.
        gold_repeats=max(1, min(round(silver_words / (3 * gold_words)), max(4, _GOLD_READINGS // size.epochs))),
        most_features=round(_FEATURES * max(1, words / _WORDS_OF_FEATURES) ** 0.5),
        recased_share=0.08 if silver_words > gold_words else 0,
        grafts=not silver_words and bool((examples.heads[:words] >= 0).all()),  # silver brings new sentences enough
    )
    if words >= _WORDS_FOR_MUON * (size.units / 32) ** 4:
        return recipe
    # A network that is large for its corpus fits it either way, and does better on new text after small, noisy steps.
    batch_words = min(_SHARD_WORDS * (shards - 1), max(words // 50, 100))
    return recipe._replace(batch_words=batch_words, peak_rate=0.012, uses_muon=False, embedding_rate=0.2)
