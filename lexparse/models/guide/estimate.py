"""From a trained learner to the guide's section of the model."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.guide import loops
from lexparse.models.guide.learning import Learner
from lexparse.models.guide.network import encode
from lexparse.models.guide.quantize import quantize

_SAMPLE_WORDS = 8000


def guide_section(learner: Learner) -> Section:
    """Quantize a trained guide, and fold its pretrained inputs into the tables that parsing reads."""
    examples, choices, weights = learner.examples, learner.choices, learner.weights
    sample = learner.shard(np.arange(0, examples.sentence_count, 1 + examples.word_count // _SAMPLE_WORDS))
    encoding = encode(weights, learner.embeddings, sample)
    states = np.stack([*(layer.inputs for layer in encoding.layers), encoding.states])

    matrices = np.split(weights.pretrained, np.cumsum([one.width for one in learner.inputs], dtype=int))
    inputs = list(zip(learner.inputs, matrices[:-1], strict=True))
    least_step = max((one.least_step(matrix) for one, matrix in inputs), default=0)
    network = quantize(weights, learner.keys, learner.embeddings, states, least_step)
    parts = {one.part: one.folded(matrix, network.values["embedding_scale"]) for one, matrix in inputs}

    # The gold trees alone say which labels a root may have, and which any other word.
    label_places = np.zeros((2, len(choices.labels)), np.uint8)
    labels, is_root = examples.rows[: examples.gold_words, 0], examples.heads[: examples.gold_words] == 0
    label_places[is_root.astype(int)[labels >= 0], labels[labels >= 0]] = 1
    table = {
        "groups": choices.groups,
        "values": choices.values,
        "vectors": loops.sum_rows(weights.parts, choices.part_offsets, choices.parts),
        "label_places": label_places,
        "root": weights.root,
    }
    return Section({"labels": choices.labels}, table, {"network": network, **parts})
