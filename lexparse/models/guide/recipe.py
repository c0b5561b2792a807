"""The settings of a training run, which follow the amount of gold and silver."""

from typing import NamedTuple

from lexparse.models.guide.examples import Examples
from lexparse.models.guide.shapes import USUAL_WORDS, Size


class Recipe(NamedTuple):
    """How a guide is trained."""

    epochs: int
    batch_words: int
    shards: int  # of a batch. As many cores can work, and fewer give the same model
    peak_rate: float
    regularization_scale: float = 1  # of dropout and weight decay
    gold_repeats: int = 1  # in an epoch
    most_features: int = 100_000
    recased_share: float = 0  # of the sentences, which are shown in lower case, capitals or Title Case
    grafts: bool = False  # subtrees are swapped between sentences; all heads must be known
    trust_power: float = 0


def recipe_for(size: Size, examples: Examples) -> Recipe:
    """Return the recipe that suits a guide of this size on these examples."""
    words, gold_words = examples.word_count, examples.gold_words
    silver_words = words - gold_words
    return Recipe(
        epochs=size.epochs,
        batch_words=min(500, max(words // 50, 100)),
        shards=2,
        peak_rate=0.012,
        # Much silver keeps the guide from learning by heart, and then dropout and decay only waste its capacity.
        regularization_scale=min(1, max(gold_words, USUAL_WORDS) / words) ** 0.55,
        gold_repeats=min(max(round(silver_words / (3 * gold_words)), 1), 4),
        grafts=not silver_words and bool((examples.heads[:words] >= 0).all()),  # silver brings new sentences enough
    )
