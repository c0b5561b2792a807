"""The operations that every parsing system offers, and the way from candidates to trees."""

import warnings
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from lexparse.arcs._scorer import Scorer
from lexparse.arcs.candidates import Candidates
from lexparse.modelfile import Section
from lexparse.models.collins.model import CollinsModel
from lexparse.models.tagsets.inventory import Inventory
from lexparse.pipeline.options import ParseOptions, TrainingOptions
from lexparse.pipeline.sentence_parts import join_parts
from lexparse.search._search import MAX_EXHAUSTIVE_LENGTH
from lexparse.search.settings import SearchSettings
from lexparse.trees.batch import Analysis, Batch, Column, Filling, longest_first
from lexparse.trees.style import Style
from lexparse.trees.treebank import Corpus


class Trained(NamedTuple):
    model: Section
    outside_words: Sequence[str] = ()  # known from beyond the treebank, the commonest first, for the tokenizer


class System(Protocol):
    needs_held_out: ClassVar[bool]  # however small the treebank is
    inventory: Inventory
    labels: list[str]  # of dependencies, as in its treebank

    def __init__(self, section: Section) -> None: ...

    @staticmethod
    def train(corpus: Corpus, held_out: Sequence[Sequence[str]], options: TrainingOptions) -> Trained:
        """Train a model on the corpus. It must not learn the `held_out` sentences from any other source."""

    @classmethod
    def calibrate(cls, model: Section, held_out: Batch) -> None:
        """Fit the model's last few numbers on held-out trees, and store them in it."""

    def analyse(self, batch: Batch, options: ParseOptions) -> Analysis:
        """Find the heads, labels and tags of a batch that has at least one word."""

    def tag(self, batch: Batch, options: ParseOptions) -> dict[Column, Filling]:
        """Find only the tags and lemmas of a batch that has at least one word."""

    def word_ids(self, keys: np.ndarray) -> np.ndarray:
        """Number the words by their keys; 0 is a word that training saw fewer than KNOWN_COUNT times."""

    @property
    def phrasing(self) -> CollinsModel | Style:
        """What turns this system's analyses into phrase trees."""


class ChartSystem(System, Protocol):
    """A system that parses on the chart, and so has a forest."""

    grammar: CollinsModel
    settings: SearchSettings

    def alternative_labels(self, batch: Batch, analysis: Analysis, rows: np.ndarray) -> np.ndarray:
        """Label each arc that a MarginalSearch found, numbered as in the analysis."""


def best_trees(
    system: ChartSystem,
    batch: Batch,
    options: ParseOptions,
    scorer: Scorer,
    sentence_parts: np.ndarray,
    candidates: Candidates,
    likeliest_tags: np.ndarray,
) -> Analysis:
    """Search for each sentence's best tree, and join the parts of overlong sentences.

    `likeliest_tags` is read after the search, for the words to which the chart gave no supertag.
    """
    search = options.search(system.grammar.rules, options.adjust(system.settings))
    given = None
    if options.keep:
        from lexparse.pipeline.systems.keeping import GivenArcs

        given = GivenArcs(batch, system.grammar.style, sentence_parts)
        scorer = given.scorer(scorer, system.labels)
    trees = search.run(scorer, sentence_parts, candidates, longest_first(sentence_parts))
    if search.fallbacks and options.method != "pruned":
        cause = f"have more than {MAX_EXHAUSTIVE_LENGTH} words or no tree in the grammar, and fall back to the pruner"
        warnings.warn(f"{batch.source}: some sentences {cause}", stacklevel=1)
    tags = np.where(trees.supertags >= 0, system.grammar.supertags.tags[trees.supertags], likeliest_tags)
    analysis = Analysis(trees.heads, trees.supertags, trees.levels, tags, search, sentence_parts)
    analysis.reattached_roots = join_parts(analysis, sentence_parts, batch.offsets, system.settings.single_root)
    if given:
        given.restore_across_parts(analysis)
    return analysis
