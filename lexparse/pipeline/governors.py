"""Expected governors of a batch under a trained model."""

from functools import partial
from typing import NamedTuple, cast

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.governors import GovernorLists, GovernorRows, GovernorTable, Label
from lexparse.io.formats.writers.words import spans_of
from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._marginals import MarginalSearch, pooled_rows
from lexparse.search.relations import Relations
from lexparse.trees.batch import Analysis, Batch, Column, Filling
from lexparse.trees.rules import START_CATEGORY, START_LEMMA
from lexparse.trees.treebank import head_indices

LABELS = "labels"  # in place of a table of relations: the model's dependency labels


class Expectations(NamedTuple):
    analysis: Analysis  # the best trees
    rows: np.ndarray  # of a MarginalSearch: the arcs of the forest with their expectations


def expectations(
    system: ChartSystem, batch: Batch, options: ParseOptions, temperature: float, with_labels: bool = False
) -> Expectations:
    """Parse a batch, and find the expectation of each arc in its sentences' forests."""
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
    """Return each row's symbol and its parent's. An arc from outside the forest takes its two words' likeliest."""
    symbols, steps = grammar.supertags.symbols, np.maximum(rows["step"], 0)
    child, parent = symbols[steps >> 16], symbols[steps & 0xFFFF]
    if len(outside := np.flatnonzero(rows["step"] < 0)):
        ends, likeliest = (rows["word"][outside], rows["governor"][outside]), symbols[analysis.tags]
        is_end = np.zeros(len(likeliest), bool)
        is_end[np.concatenate(ends)] = True
        inside = np.flatnonzero(is_end[rows["word"]] & (rows["step"] >= 0))
        inside = inside[np.lexsort((-rows["value"][inside], rows["word"][inside]))]
        words, firsts = np.unique(rows["word"][inside], return_index=True)
        likeliest[words] = child[inside[firsts]]
        child[outside], parent[outside] = likeliest[ends[0]], likeliest[ends[1]]
    return child, np.where(rows["governor"] < 0, 0, parent)


def _category_labels(
    grammar: CollinsModel, analysis: Analysis, rows: np.ndarray, relations: Relations | None
) -> tuple[list[Label], np.ndarray]:
    """Label each row with its two categories, or the relation that those are pooled into. Returns labels and ids."""
    names = [START_CATEGORY, *grammar.symbol_names]
    child, parent = _categories(grammar, analysis, rows)
    pairs, numbers = child * len(names) + parent, dict[Label, int]()
    ids = np.bincount(pairs)
    for pair in np.flatnonzero(ids).tolist():
        category, above = names[pair // len(names)], names[pair % len(names)]
        relation = relations.of(category, above) if relations else None
        ids[pair] = numbers.setdefault((None, None, relation) if relation else (category, above, None), len(numbers))
    return list(numbers), ids[pairs]


def _lemmas(batch: Batch, filling: Filling | None) -> tuple[bytes, np.ndarray]:
    """Return a text with a span for each word: the system's lemma, else the input's, else the form.

    One more span, the last, is the root's.
    """
    text, spans = batch.text, batch.spans(Column.LEMMA)
    if filling is None or filling.ids.min() < 0:
        spans = np.where(batch.is_empty(Column.LEMMA)[:, None], batch.spans(Column.FORM), spans)
    if filling is not None and len(filling.strings.bounds) > 1:
        predicted = spans_of(filling.strings.bounds + np.int32(len(text))).take(np.maximum(filling.ids, 0), axis=0)
        text, spans = text + filling.strings.text, np.where(filling.ids[:, None] >= 0, predicted, spans)
    root = np.array([[len(text), len(text) + len(START_LEMMA)]], np.int32)
    return text + START_LEMMA.encode(), np.concatenate([spans, root])


def batch_governors(
    system: ChartSystem,
    batch: Batch,
    options: ParseOptions,
    temperature: float,
    cutoff: float,
    relations: Relations | str | None,
) -> GovernorLists:
    """Find the governors of each word of the batch, the likeliest first."""
    if isinstance(relations, Relations) and relations.has_rules:
        raise LexparseError("a trained model has no whole rules to pool by; use category pairs, or its labels")
    analysis, rows = expectations(system, batch, options, temperature, relations == LABELS)
    labels: list[Label]
    if isinstance(relations, str):
        ids = system.alternative_labels(batch, analysis, rows)
        labels = [(None, None, name) for name in analysis.columns[Column.DEPREL].strings.unpack()]
    else:
        labels, ids = _category_labels(system.grammar, analysis, rows, relations)
    rows = pooled_rows(rows, np.ascontiguousarray(ids, np.int32), cutoff, batch.word_count)
    words, governors = rows["word"], rows["governor"]
    positions = np.where(governors < 0, 0, governors + 1 - np.repeat(batch.offsets[:-1], np.diff(batch.offsets))[words])
    lemmas, lemma_spans = _lemmas(batch, analysis.columns.get(Column.LEMMA))
    found = GovernorRows(words, labels, rows["label"], lemmas, lemma_spans.take(governors, 0), positions, rows["value"])
    return GovernorLists(GovernorTable(batch.text, batch.spans(Column.FORM), batch.offsets, found))
