"""What a search is told, and what it gives back."""

import math
from typing import NamedTuple

import numpy as np

BEAM = 7.0  # nats; of the chart where nothing else prunes it
NEVER = 1e6  # a model file's repair margin where no arc may cross; JSON has no infinity


class SearchSettings(NamedTuple):
    """Pruning thresholds and weights of the search, in nats."""

    threshold: float  # how far behind the best first-order tree a cell's best tree may be
    floor: float  # how far behind its modifier's best an arc may be
    beam: float  # how far behind its cell's best an item may be
    grammar_weight: float = 1.0
    arc_weight: float = 0.0
    repair_margin: float = math.inf  # by which a crossing arc must beat the chart's arc
    single_root: bool = False
    needs_supertags: bool = True  # so the chart runs even where one dependency tree is left
    tag_beam: float = math.inf  # how far behind a word's best tag another may be
    supertag_beam: float = math.inf
    supertag_weight: float = 0.0  # of the guide's own scores for supertags
    narrowing: float = 0.0  # of threshold and floor, for the best tree; the wider forests do not have it
    # Where the scores tell little apart, pruning gets harder until a word's work is within so many times a fixed bound.
    work_limit: float = math.inf
    breaks_ties: bool = True  # at threshold 0 the chart chooses among equal trees; without this it is never run there
    looks_ahead: bool = False  # the chart's beam counts an estimate of what an item has yet to pay

    def beam_only(self, beam: float = BEAM) -> "SearchSettings":
        """Every span and arc reaches the chart, whose own scores then decide what is dropped."""
        return self._replace(threshold=math.inf, floor=math.inf, beam=beam, looks_ahead=False)

    def unpruned(self) -> "SearchSettings":
        return self.beam_only(math.inf)._replace(tag_beam=math.inf, supertag_beam=math.inf)


class ChartTrees(NamedTuple):
    """The trees of a batch, an entry for each word. See `Analysis` for what the arrays mean."""

    heads: np.ndarray
    supertags: np.ndarray
    levels: np.ndarray
