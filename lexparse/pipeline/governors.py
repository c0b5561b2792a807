"""Expected governors of a batch under a trained model."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple, cast

import numpy as np

from lexparse.errors import LexparseError
from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._marginals import MarginalSearch
from lexparse.search.relations import Relations
from lexparse.trees.batch import Analysis, Batch, Column, Filling
from lexparse.trees.governor import Governor
from lexparse.trees.rules import START_CATEGORY, START_LEMMA
from lexparse.trees.treebank import head_indices

LABELS = "labels"  # in place of a table of relations: the model's dependency labels


class Expectations(NamedTuple):
    analysis: Analysis  # the best trees
    rows: np.ndarray  # of a MarginalSearch: the arcs of the forest with their expectations


def expectations(
    system: ChartSystem, batch: Batch, options: ParseOptions, temperature: float, with_labels: bool = False
) -> Expectations:
    search = partial(MarginalSearch, temperature=temperature, wants_rows=True, wants_labels=with_labels)
    analysis = system.analyse(batch, options._replace(search=search))
    rows = cast(MarginalSearch, analysis.search).rows()
    for root in analysis.reattached_roots:
        # What is a root in a later part of an overlong sentence hangs on the first part's root.
        part = np.searchsorted(analysis.sentence_parts, root, side="right")
        is_root = (
            (rows["governor"] < 0)
            & (analysis.sentence_parts[part - 1] <= rows["word"])
            & (rows["word"] < analysis.sentence_parts[part])
        )
        rows["governor"][is_root], rows["step"][is_root] = (head_indices(analysis.heads, batch.offsets)[root], -1)
    return Expectations(analysis, rows)


def _categories(grammar: CollinsModel, analysis: Analysis, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's two symbols. An arc from outside the forest takes the likeliest categories of its two words."""
    supertags, steps = grammar.supertags, rows["step"]
    child, parent = supertags.symbols[np.maximum(steps, 0) >> 16], supertags.symbols[np.maximum(steps, 0) & 0xFFFF]
    if (outside := steps < 0).any():
        likeliest = supertags.symbols[analysis.tags]
        inside = np.flatnonzero(~outside)
        inside = inside[np.lexsort((-rows["value"][inside], rows["word"][inside]))]
        words, firsts = np.unique(rows["word"][inside], return_index=True)
        likeliest[words] = child[inside[firsts]]
        child[outside], parent[outside] = (likeliest[rows["word"][outside]], likeliest[rows["governor"][outside]])
    return child, np.where(rows["governor"] < 0, 0, parent)


def _lemmas(batch: Batch, filling: Filling | None) -> list[str]:
    """The system's lemmas, else the input's, else the word forms."""
    lemmas = batch.column(Column.FORM)
    if filling is None or filling.ids.min() < 0:
        given = zip(batch.column(Column.LEMMA), batch.is_empty(Column.LEMMA).tolist(), lemmas, strict=True)
        lemmas = [form if is_empty else lemma for lemma, is_empty, form in given]
    if filling is None:
        return lemmas
    predicted = filling.strings.unpack()
    return [
        predicted[index] if index >= 0 else lemma for index, lemma in zip(filling.ids.tolist(), lemmas, strict=True)
    ]


def batch_governors(
    system: ChartSystem,
    batch: Batch,
    options: ParseOptions,
    temperature: float,
    cutoff: float,
    relations: Relations | str | None,
) -> list[list[Governor]]:
    """For each word of the batch, the likeliest first."""
    if isinstance(relations, Relations) and relations.has_rules:
        raise LexparseError("a trained model has no whole rules to pool by; use category pairs, or its labels")
    analysis, rows = expectations(system, batch, options, temperature, relations == LABELS)
    labels: list[tuple[str | None, str | None, str | None]]
    if relations == LABELS:
        ids = system.alternative_labels(batch, analysis, rows)
        labels = [(None, None, name) for name in analysis.columns[Column.DEPREL].strings.unpack()]
    else:
        names = [START_CATEGORY, *system.grammar.symbol_names]
        child, parent = _categories(system.grammar, analysis, rows)
        pairs, ids = np.unique(child * len(names) + parent, return_inverse=True)
        numbers: dict[tuple[str | None, str | None, str | None], int] = {}
        renumbered = []
        for pair in pairs.tolist():
            category, above = names[pair // len(names)], names[pair % len(names)]
            relation = relations.of(category, above) if isinstance(relations, Relations) else None
            renumbered.append(
                numbers.setdefault((None, None, relation) if relation else (category, above, None), len(numbers))
            )
        labels, ids = list(numbers), np.array(renumbered)[ids]

    keys = (rows["word"] * np.int64(batch.word_count + 1) + rows["governor"] + 1) * len(labels) + ids
    _, examples, groups = np.unique(keys, return_index=True, return_inverse=True)
    values = np.minimum(np.bincount(groups, rows["value"]), 1)
    kept = np.flatnonzero(values >= cutoff - 1e-9)
    kept = kept[np.lexsort((-values[kept], rows["word"][examples[kept]]))]
    words, governors = rows["word"][examples[kept]], rows["governor"][examples[kept]]
    positions = np.where(governors < 0, 0, governors + 1 - np.repeat(batch.offsets[:-1], np.diff(batch.offsets))[words])

    lemmas = [*_lemmas(batch, analysis.columns.get(Column.LEMMA)), START_LEMMA]
    columns = (ids[examples[kept]], governors, positions, values[kept])
    new = tuple.__new__  # several times as fast as the constructor
    found = [
        new(Governor, (*labels[label], lemmas[governor], position, value))
        for label, governor, position, value in zip(*(column.tolist() for column in columns), strict=True)
    ]
    return [
        found[start:end] for start, end in pairwise(np.searchsorted(words, np.arange(batch.word_count + 1)).tolist())
    ]
