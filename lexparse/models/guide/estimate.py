"""Training the guide, from a corpus to its section of the model."""

from collections.abc import Callable

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins.model import CollinsModel
from lexparse.models.guide import loops
from lexparse.models.guide.choices import list_choices
from lexparse.models.guide.learning import Learner
from lexparse.models.guide.network import encode, no_dropout
from lexparse.models.guide.quantize import quantize
from lexparse.models.guide.shapes import Size
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.treebank import Corpus

_SAMPLE_WORDS = 8000


def estimate_guide(
    corpus: Corpus,
    grammar: CollinsModel,
    inventory: Inventory,
    size: Size,
    seed: int,
    report: Callable[[float, float], None],
) -> Section:
    learner = Learner(corpus, list_choices(corpus, grammar, inventory), size, seed)
    learner.run(report)
    return guide_section(learner)


def guide_section(learner: Learner) -> Section:
    corpus, choices, weights = learner.corpus, learner.choices, learner.weights
    sample = learner.shard(np.arange(0, len(corpus.trees), 1 + len(corpus.heads) // _SAMPLE_WORDS))
    last, layers = encode(weights, learner.embeddings, sample, no_dropout)
    network = quantize(weights, learner.keys, learner.embeddings, np.stack([*(layer.inputs for layer in layers), last]))

    label_places = np.zeros((2, len(choices.labels)), np.uint8)
    labels = choices.answers[:, 0, 1]
    label_places[(corpus.heads == 0).astype(int)[labels >= 0], labels[labels >= 0]] = 1
    table = {
        "groups": choices.groups,
        "values": choices.values,
        "vectors": loops.sum_rows(weights.parts, choices.part_offsets, choices.parts),
        "label_places": label_places,
        "root": weights.root,
    }
    return Section({"labels": choices.labels}, table, {"network": network})
