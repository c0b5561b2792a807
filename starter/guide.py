"""The starter's network and grammar, trained on silver trees alone."""

import random
from pathlib import Path

from lexparse.io.formats.conll import batch_of_trees
from lexparse.io.formats.sources import read_annotated
from lexparse.modelfile import Section
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.trees.batch import Batch
from lexparse.trees.style import detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus, Tree, trees_of

_GRAMMAR_WORDS, _HELD_OUT_WORDS = 300_000, 30_000
_LARGEST_SHARE = 0.1  # of the silver, for the held-out trees
_LONGEST_SENTENCE = 80
# The sample is silver like the rest, so it is not repeated as gold would be. The features are what fits the file.
_RECIPE = {"gold_repeats": 1, "most_features": 90_000, "regularization_scale": 0.22}


def samples(silver: list[Path]) -> tuple[list[Tree], Batch]:
    """Draw sentences from all over the silver: some that stand in for a treebank, and others to hold out."""
    words, draws = sum(batch.word_count for batch in read_annotated(silver)), random.Random(0)
    held_share, grammar_share = min(_HELD_OUT_WORDS / words, _LARGEST_SHARE), _GRAMMAR_WORDS / words
    treebank, held_out = [], []
    for batch in read_annotated(silver):
        for tree in trees_of(batch):
            draw = draws.random()
            if draw < held_share + grammar_share and len(tree.forms) <= _LONGEST_SENTENCE:
                (held_out if draw < held_share else treebank).append(tree)
    return treebank, batch_of_trees(held_out, "<held-out silver>")


def train_guide(silver: list[Path], treebank: list[Tree], held_out: Batch, size: str, epochs: int) -> Section:
    """Return a model without a tokenizer or calibration. The grammar counts `treebank`; the network reads all."""
    corpus, style = Corpus(treebank), detect_style(treebank)
    options = TrainingOptions("guided", style, with_chosen_tagset(Switches(), style, corpus), size, epochs)
    options = options._replace(progress=True, silver=silver, held_out=held_out, recipe=_RECIPE)
    # The silver's reader leaves out both samples, so that the treebank's sentences are read once.
    set_aside = [tree.forms for tree in (*treebank, *trees_of(held_out))]
    model = GuidedSystem.train(corpus, set_aside, options).model
    model.values["system"] = "guided"
    model.values["about"] |= {"sentences": len(treebank), "words": len(corpus.heads)}
    return model
