"""Expected chunk heads of a batch under a trained model (Schmid and Rooth 2001, section 6)."""

from collections import defaultdict
from functools import cache, partial
from itertools import groupby
from typing import cast

import numpy as np

from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._marginals import MarginalSearch
from lexparse.trees.batch import Analysis, Batch, Column
from lexparse.trees.chunks import ChunkCategories, ChunkHead, likeliest_chunks


def _chunks_of(grammar: CollinsModel, supertag: int, upos: str | None, categories: ChunkCategories) -> list[str]:
    """List the chunks among a supertag's phrases and its tag. The tag goes by the word's `upos`, if that is given."""
    headed = []
    while supertag >= 0:
        name, supertag = (
            grammar.symbol_names[grammar.supertags.symbols[supertag] - 1],
            grammar.supertags.lowers[supertag],
        )
        headed.append(categories.chunk_of(upos if upos and supertag < 0 else name))
    return [chunk for chunk, _ in groupby(headed) if chunk]


def _own_parts_of_speech(grammar: CollinsModel, analysis: Analysis) -> list[str | None]:
    """Return each word's predicted UPOS, where the grammar names its tag after one.

    The grammar names an XPOS after its commonest UPOS, so `VBZ` is `AUX` there, even for a full verb.
    """
    if Column.UPOS not in analysis.columns:
        return [None] * len(analysis.tags)
    filling = analysis.columns[Column.UPOS]
    names = filling.strings.unpack()
    known, symbols = set(names), grammar.supertags.symbols[analysis.tags].tolist()
    return [
        names[index] if index >= 0 and grammar.symbol_names[symbol - 1] in known else None
        for index, symbol in zip(filling.ids.tolist(), symbols, strict=True)
    ]


def batch_chunk_heads(
    system: ChartSystem,
    batch: Batch,
    options: ParseOptions,
    temperature: float,
    cutoff: float,
    categories: ChunkCategories,
) -> list[list[ChunkHead]]:
    """List for each word the categories of phrase that it may head, the likeliest first, by the forest's supertags."""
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

    chunks_of = cache(partial(_chunks_of, system.grammar, categories=categories))
    upos, has_best_tag = (
        _own_parts_of_speech(system.grammar, analysis),
        system.grammar.supertags.tags[supertags] == analysis.tags[words],
    )
    expected: list[dict[str, float]] = [defaultdict(float) for _ in range(batch.word_count)]
    for word, supertag, share, is_best in zip(
        *(one.tolist() for one in (words, supertags, shares, has_best_tag)), strict=True
    ):
        for chunk in chunks_of(supertag, upos[word] if is_best else None):
            expected[word][chunk] += share
    return [likeliest_chunks(word, cutoff) for word in expected]
