"""What all parsing systems share: their options, and the way from candidates to trees."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from lexparse._scorer import Scorer
from lexparse._search import Search
from lexparse.grammar.model import Grammar
from lexparse.tagsets.inventory import Inventory
from lexparse.trees.batch import Analysis, Batch

TAG_SOURCES = ("predict", "given", "unknown")
ALL_SIGNS = np.uint64(2**64 - 1)


@dataclass(frozen=True)
class Request:
    """How a caller wants a batch parsed."""

    tags: str = "predict"  # one of TAG_SOURCES
    dictionary: Mapping[str, Sequence[str]] = field(default_factory=dict)
    exhaustive: bool = False
    needs_phrases: bool = False


class Settings(NamedTuple):
    """Of the search, in nats."""

    threshold: float  # how far behind the best first-order tree a cell's best tree may be
    floor: float  # how far behind its modifier's best an arc may be
    beam: float  # how far behind its cell's best an item may be
    grammar_weight: float = 1.0
    arc_weight: float = 0.0
    repair_margin: float = math.inf
    single_root: bool = False
    needs_signs: bool = True  # so the chart runs even where one dependency tree is left
    tag_beam: float = math.inf  # how far behind a word's best tag another may be
    sign_beam: float = math.inf

    def for_request(self, request: Request) -> "Settings":
        settings = self._replace(needs_signs=self.needs_signs or request.needs_phrases)
        if request.exhaustive:
            return settings._replace(**dict.fromkeys(("threshold", "floor", "beam", "tag_beam", "sign_beam"), math.inf))
        return settings


class Candidates(NamedTuple):
    """What the chart may make of each word."""

    words: np.ndarray  # [word] -> the grammar's word
    looks: np.ndarray
    tags: np.ndarray  # [word, candidate]; -1 is none
    signs: np.ndarray  # [word, candidate] -> a bit for each allowed sign of that tag
    scores: np.ndarray  # [word, candidate]


class System(Protocol):
    grammar: Grammar
    inventory: Inventory

    def analyse(self, batch: Batch, request: Request) -> Analysis: ...


def best_trees(
    grammar: Grammar, settings: Settings, scorer: Scorer, offsets: np.ndarray, candidates: Candidates, order: np.ndarray | None = None
) -> Analysis:
    if order is None:
        order = np.arange(len(offsets) - 1, dtype=np.int32)
    search = Search(grammar.rules, settings)
    heads, signs, levels, _ = search.run(scorer, offsets, candidates, order)
    work = Counter(splits=search.splits, items=search.items, failures=search.failures)
    return Analysis(heads, signs, levels, work)
