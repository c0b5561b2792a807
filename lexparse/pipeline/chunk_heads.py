"""Expected chunk heads of a batch under a trained model (Schmid and Rooth 2001, section 6)."""

from collections import defaultdict
from functools import partial
from itertools import groupby
from typing import cast

import numpy as np

from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._marginals import MarginalSearch
from lexparse.trees.batch import Batch
from lexparse.trees.chunks import ChunkCategories, ChunkHead, likeliest_chunks


def _chunks_of(grammar: CollinsModel, supertag: int, categories: ChunkCategories) -> list[str]:
    headed = []
    while supertag >= 0:
        headed.append(categories.chunk_of(grammar.symbol_names[grammar.supertags.symbols[supertag] - 1]))
        supertag = grammar.supertags.lowers[supertag]
    return [chunk for chunk, _ in groupby(headed) if chunk]


def batch_chunk_heads(
    system: ChartSystem,
    batch: Batch,
    options: ParseOptions,
    temperature: float,
    cutoff: float,
    categories: ChunkCategories,
) -> list[list[ChunkHead]]:
    """List the chunks that each word of the batch may head, the likeliest first, as its supertags say."""
    search = partial(MarginalSearch, temperature=temperature, wants_rows=True)
    analysis = system.analyse(batch, options._replace(search=search))
    rows = cast(MarginalSearch, analysis.search).rows()
    rows = rows[(rows["step"] >= 0) & (rows["value"] > 0)]  # an arc from outside the forest has no supertag
    totals = np.bincount(rows["word"], rows["value"], batch.word_count)
    pairs, groups = np.unique(rows["word"].astype(np.int64) << 16 | rows["step"] >> 16, return_inverse=True)
    shares = np.bincount(groups, rows["value"], len(pairs)) / totals[pairs >> 16]
    # Where the grammar has no tree, a word is known only by its tag.
    bare = np.flatnonzero(totals == 0)
    words, supertags = np.append(pairs >> 16, bare), np.append(pairs & 0xFFFF, analysis.tags[bare])
    shares = np.append(shares, np.ones(len(bare)))

    chunks = {supertag: _chunks_of(system.grammar, supertag, categories) for supertag in np.unique(supertags).tolist()}
    expected: list[dict[str, float]] = [defaultdict(float) for _ in range(batch.word_count)]
    for word, supertag, share in zip(words.tolist(), supertags.tolist(), shares.tolist(), strict=True):
        for chunk in chunks[supertag]:
            expected[word][chunk] += share
    return [likeliest_chunks(word, cutoff) for word in expected]
