"""The best few dependency trees of each sentence of a batch."""

from collections import defaultdict
from functools import partial
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from lexparse.io.formats.conll import selected
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._nbest import GivenTrees, NBestSearch
from lexparse.trees.batch import Analysis, Batch, offsets_of, ranges


class Ranking(NamedTuple):
    best: Analysis  # what plain parsing gives
    alternatives: tuple[Batch, Analysis] | None  # a copy of a sentence for each further tree
    # For each sentence: its trees' places among the alternatives, -1 for the best, and their log probabilities.
    trees: list[list[tuple[int, float | None]]]


def rank_trees(system: ChartSystem, batch: Batch, options: ParseOptions, temperature: float, count: int) -> Ranking:
    best = system.analyse(batch, options._replace(search=partial(NBestSearch, temperature=temperature, count=count)))
    entries, heads, supertags, levels = cast(NBestSearch, best.search).found()
    starts = offsets_of(entries["length"])
    by_span = defaultdict(list)
    for entry, (first, length, log_probability) in enumerate(entries.tolist()):
        by_span[first, first + length].append((entry, log_probability))

    rankings, sentences = [], []
    kept: list[int] = []
    for sentence, (first, last) in enumerate(pairwise(batch.offsets.tolist())):
        ranking: list[tuple[int, float | None]] = [(-1, None)]
        for entry, log_probability in by_span[first, last]:
            if np.array_equal(heads[starts[entry] : starts[entry + 1]], best.heads[first:last]):
                ranking[0] = (-1, log_probability)
            elif len(ranking) < count:
                ranking.append((len(kept), log_probability))
                sentences.append(sentence)
                kept.append(entry)
        rankings.append(ranking)
    if not kept:
        return Ranking(best, None, rankings)
    words, copies = ranges(starts[kept], entries["length"][kept]), selected(batch, sentences)
    search = partial(GivenTrees, heads=heads[words], supertags=supertags[words], levels=levels[words])
    return Ranking(best, (copies, system.analyse(copies, options._replace(search=search))), rankings)
