"""What all parsing systems share: their options, and the way from candidates to trees."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from lexparse.arcs._scorer import Scorer
from lexparse.search._search import Search
from lexparse.models.collins._rules import Rules
from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.sentence_parts import join_parts
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import Analysis, Batch

TAG_SOURCES = ("predict", "given", "unknown")
ALL_SUPERTAGS = np.uint64(2**64 - 1)


class ParseOptions(NamedTuple):
    """How a caller wants a batch parsed."""

    tags: str = "predict"  # one of TAG_SOURCES
    dictionary: Mapping[str, Sequence[str]] = {}
    exhaustive: bool = False
    search: Callable[[Rules, "SearchSettings"], Search] = Search


class SearchSettings(NamedTuple):
    """Of the search, in nats."""

    threshold: float  # how far behind the best first-order tree a cell's best tree may be
    floor: float  # how far behind its modifier's best an arc may be
    beam: float  # how far behind its cell's best an item may be
    grammar_weight: float = 1.0
    arc_weight: float = 0.0
    repair_margin: float = math.inf
    single_root: bool = False
    needs_supertags: bool = True  # so the chart runs even where one dependency tree is left
    tag_beam: float = math.inf  # how far behind a word's best tag another may be
    supertag_beam: float = math.inf
    supertag_weight: float = 0.0  # of the guide's own scores for supertags

    def for_options(self, options: ParseOptions) -> "SearchSettings":
        if options.exhaustive:
            unlimited = math.inf
            return self._replace(
                threshold=unlimited, floor=unlimited, beam=unlimited, tag_beam=unlimited, supertag_beam=unlimited
            )
        return self


class Candidates(NamedTuple):
    """What the chart may make of each word."""

    words: np.ndarray  # [word] -> the grammar's word
    form_classes: np.ndarray
    tags: np.ndarray  # [word, candidate]; -1 is none
    supertags: np.ndarray  # [word, candidate] -> a bit for each allowed supertag of that tag
    scores: np.ndarray  # [word, candidate]


class System(Protocol):
    inventory: Inventory

    def word_ids(self, keys: np.ndarray) -> np.ndarray:
        """0 for a word that training saw fewer than KNOWN_COUNT times."""

    def analyse(self, batch: Batch, options: ParseOptions) -> Analysis: ...


class ChartSystem(System, Protocol):
    grammar: CollinsModel
    settings: SearchSettings

    def alternative_labels(self, batch: Batch, analysis: Analysis, rows: np.ndarray) -> np.ndarray:
        """The label of each arc that a MarginalSearch found, numbered as in the analysis."""


def best_trees(
    system: ChartSystem,
    batch: Batch,
    options: ParseOptions,
    scorer: Scorer,
    sentence_parts: np.ndarray,
    candidates: Candidates,
    likeliest_tags: np.ndarray,
) -> Analysis:
    """`likeliest_tags` is read after the search, for the words to which the chart gave no supertag."""
    search = options.search(system.grammar.rules, system.settings.for_options(options))
    heads, supertags, levels = search.run(scorer, sentence_parts, candidates, longest_first(sentence_parts))
    tags = np.where(supertags >= 0, system.grammar.supertags.tags[supertags], likeliest_tags)
    analysis = Analysis(heads, supertags, levels, tags, search, sentence_parts)
    analysis.reattached_roots = join_parts(analysis, sentence_parts, batch.offsets, system.settings.single_root)
    return analysis


def longest_first(offsets: np.ndarray) -> np.ndarray:
    return np.argsort(-np.diff(offsets), kind="stable").astype(np.int32)
