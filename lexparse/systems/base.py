"""What all parsing systems share: their options, and the way from candidates to trees."""

import math
import warnings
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
from lexparse.trees.treebank import Tag, tags_of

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

    def unpruned(self) -> "Settings":
        return self._replace(threshold=math.inf, floor=math.inf, beam=math.inf)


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
    grammar: Grammar, settings: Settings, scorer: Scorer, offsets: np.ndarray, candidates: Candidates
) -> Analysis:
    search = Search(grammar.rules, settings)
    heads, signs, levels, _ = search.run(scorer, offsets, candidates)
    work = Counter(splits=search.splits, items=search.items, failures=search.failures)
    return Analysis(heads, signs, levels, work)


class InputTags(NamedTuple):
    is_tagged: np.ndarray  # [word] -> whether the input has any tag for it
    full: np.ndarray  # [word] -> the nearest tag of the inventory, or -1
    reduced: np.ndarray  # [word] -> the grammar's tag, or -1


def input_tags(batch: Batch, grammar: Grammar, inventory: Inventory) -> InputTags:
    ids, tags = tags_of(batch)
    is_tagged = np.array([tag != Tag("_", "_", "_") for tag in tags], bool)
    full = inventory.ids(tags)
    table = grammar.tagset.table(tags)
    # A tag that lacks the column that the grammar reads is completed from the inventory.
    partial = np.flatnonzero((table[:, 0] < 0) & (full >= 0))
    table[partial] = grammar.tagset.table([inventory.tags[index] for index in full[partial]])
    table[~is_tagged] = -1
    reduced = table[ids, batch.forms.looks[batch.forms.ids]]
    if 2 * np.count_nonzero(reduced < 0) > len(reduced):
        message = f"{batch.source}: most words have no tag that the model knows, so it chooses their tags itself"
        warnings.warn(message, stacklevel=1)
    return InputTags(is_tagged[ids], full[ids], reduced)
