"""Training and scoring one grammar."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lexparse.io.formats.conll import batch_of_trees
from lexparse.models.tagsets.clustering import cluster_tags
from lexparse.models.tagsets.reductions import table_tagset
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.collins import CollinsSystem, train_collins
from lexparse.tasks.experiments.plan import Trial
from lexparse.trees.style import Style
from lexparse.trees.treebank import Corpus, Tree


class Material(NamedTuple):
    """The data and settings that all trials share."""

    style: Style
    train: Mapping[str, Sequence[Tree]]  # with `gold` and with `machine` tags
    dev: Mapping[str, Sequence[Tree]]
    dictionary: Mapping[str, Sequence[str]]
    beam: float


class Outcome(NamedTuple):
    """How one grammar did on the dev trees."""

    counts: np.ndarray  # [sentence, (right heads, words)]
    tag_count: int
    fallbacks: int  # sentences that were too long for the beam, or had no tree in it


def run_trial(material: Material, trial: Trial) -> Outcome:
    """Train a trial's grammar, and parse the dev trees with it under the chart's own beam."""
    (training_tags, use), switches = trial.strategy, trial.switches
    corpus = Corpus(material.train[training_tags])
    if trial.clustering:
        switches = replace(switches, tagset=table_tagset(cluster_tags(corpus, material.style, *trial.clustering)))
    system = CollinsSystem(train_collins(corpus, material.style, switches))
    # The usual pruning model is discriminative, and would mend what a weak grammar gets wrong.
    system.settings = system.settings.beam_only(material.beam)
    dev = material.dev["gold" if use == "given" else "machine"]
    batch = batch_of_trees(dev, "<dev>")
    requests = {
        "believe": ParseOptions("unknown"),
        "allow": ParseOptions("predict", material.dictionary),
        "given": ParseOptions("given"),
    }
    analysis = system.analyse(batch, requests[use])
    is_right = analysis.heads == np.concatenate([tree.heads for tree in dev])
    counts = np.column_stack([np.add.reduceat(is_right.astype(int), batch.offsets[:-1]), np.diff(batch.offsets)])
    return Outcome(counts, len(system.grammar.tagset) - 1, analysis.search.fallbacks)
