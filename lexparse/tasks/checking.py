"""Hunting a treebank's errors: the annotated arcs that a model finds least likely."""

import math
import re
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from lexparse.errors import LexparseError, OptionError
from lexparse.io.formats.conll import selected
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths, sources_of
from lexparse.parser import Parser, pipeline_for
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.keeping import nearest_labels
from lexparse.search._judging import JudgingSearch
from lexparse.search._search import MAX_LENGTH
from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.partial import UNKNOWN, partial_heads
from lexparse.util.files import FilePath

FIELDS = (
    *("place", "sent_id", "id", "form", "head", "head_form", "label"),
    *("model_head", "model_head_form", "model_label", "probability", "text"),
)
_UNSEEN_LABEL = 1e-4  # the probability of a label that the model lacks, which is often a slip of the keys
_SENTENCE_ID = re.compile(rb"^#\s*sent_id\s*=\s*(.*\S)", re.MULTILINE)

Finding = dict[str, Any]


def check(
    paths: Paths,
    *,
    model: Parser | FilePath | None = None,
    count: int | None = None,
    folds: int = 5,
    size: str = "small",
    heads: FilePath | None = None,
    encoding: str | None = None,
    progress: bool = False,
) -> list[dict[str, Any]]:
    """List the annotated arcs that a model disagrees with, the least likely first, as `lexparse check` does.

    Args:
        paths: A treebank's file or folder, or several. Words whose head is `_` are passed over.
        model: A parser, or anything that `load` takes. Without one, each fold is judged by a model of the others.
        count: The most arcs to list.
        folds: Into how many the treebank is cut, without a model.
        size: Of the folds' models.
        heads: For bracketed trees: the name of a head table, its file, or `structural`.
        encoding: Of the files; detected by default.
        progress: Show the folds' training on standard error.

    Returns:
        For each arc its `place` (file and line), `sent_id`, the word's `id` and `form`, its `head`, `head_form` and
        `label`, the same three after `model_`, the `probability` of the annotated arc, and the sentence's `text`.
    """
    if folds < 2 or (count is not None and count < 1):
        raise OptionError("there must be 2 folds or more, and a count of 1 or more")
    batches = _annotated(read_annotated(sources_of(paths, encoding), None, head_choice(heads)))
    if model is None:
        findings = list(_findings_by_folds(list(batches), folds, size, progress))
    else:
        pipeline = pipeline_for(model)
        findings = [finding for batch in batches for finding in _findings(pipeline, batch)]
    return sorted(findings, key=lambda finding: finding["probability"])[:count]


def findings_table(findings: Iterable[Finding]) -> Iterator[str]:
    """Yield lines of tab-separated values, after one that names the columns."""
    yield "\t".join(FIELDS)
    for finding in findings:
        cells = finding | {"probability": f"{finding['probability']:.2g}", "sent_id": finding["sent_id"] or EMPTY}
        yield "\t".join(str(cells[name]).replace("\t", " ") for name in FIELDS)


def _annotated(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Pass on the batches that have words, and check their heads. Having no head at all is an error."""
    has_heads = False
    for batch in batches:
        if batch.word_count:
            has_heads |= bool((partial_heads(batch) != UNKNOWN).any())
            yield batch
    if not has_heads:
        raise LexparseError("no word has a head, so there is nothing to check")


def _findings_by_folds(batches: Sequence[Batch], folds: int, size: str, progress: bool) -> Iterator[Finding]:
    from lexparse.training import train

    fold_ids = [_fold_ids(batch, folds) for batch in batches]
    with tempfile.TemporaryDirectory() as folder:
        for fold in range(folds):
            others = Path(folder, f"all-but-fold-{fold + 1}.conllu")
            others.write_bytes(
                b"".join(_part(batch, ids != fold).text for batch, ids in zip(batches, fold_ids, strict=True))
            )
            if progress:
                print(f"Fold {fold + 1} of {folds}", file=sys.stderr)
            try:
                pipeline = pipeline_for(train(others, size=size, progress=progress))
            except LexparseError as error:
                raise LexparseError(f"fold {fold + 1} of {folds}: {error}. Or name a model to check with") from error
            for batch, ids in zip(batches, fold_ids, strict=True):
                if (ids == fold).any():
                    yield from _findings(pipeline, _part(batch, ids == fold))


def _fold_ids(batch: Batch, folds: int) -> np.ndarray:
    """Deal the sentences to folds by their words, so that copies of a sentence cannot vouch for each other."""
    forms = batch.column(Column.FORM)
    texts = (" ".join(forms[start:end]).lower() for start, end in pairwise(batch.offsets.tolist()))
    return np.array([zlib.crc32(text.encode()) % folds for text in texts])


def _part(batch: Batch, is_chosen: np.ndarray) -> Batch:
    """Return the chosen sentences, which keep their line numbers."""
    lines = batch.lines[np.repeat(is_chosen, np.diff(batch.offsets))]
    return replace(selected(batch, np.flatnonzero(is_chosen).tolist()), lines=lines)


def _findings(pipeline: Pipeline, batch: Batch) -> Iterator[Finding]:
    system, lengths = pipeline.chart_system("the probabilities of annotated arcs"), np.diff(batch.offsets)
    # An overlong sentence is parsed in parts, where positions mean something else.
    heads = np.where(np.repeat(lengths <= MAX_LENGTH, lengths), partial_heads(batch), np.int32(UNKNOWN))
    label_ids = nearest_labels(batch, system.labels)
    parsed = pipeline.analyse(batch, ParseOptions(search=partial(JudgingSearch, heads=heads, labels=label_ids)))

    forms, labels, own_labels = batch.column(Column.FORM), batch.column(Column.DEPREL), parsed.column(Column.DEPREL)
    is_labelled = ~batch.is_empty(Column.DEPREL) & (system.labels != [EMPTY])
    differs = (heads != parsed.heads) | (is_labelled & (np.array(labels) != np.array(own_labels)))
    for word in np.flatnonzero((heads != UNKNOWN) & differs).tolist():
        sentence = int(np.searchsorted(batch.offsets, word, side="right")) - 1
        start, end = batch.offsets[sentence : sentence + 2].tolist()
        words, head, own_head = ["ROOT", *forms[start:end]], int(heads[word]), int(parsed.heads[word])
        named = _SENTENCE_ID.search(batch.text, batch.bounds[sentence], batch.cells[start, 0])
        probability = math.exp(parsed.analysis.search.log_probabilities[word])
        probability *= _UNSEEN_LABEL if is_labelled[word] and label_ids[word] < 0 else 1
        values = (
            *(f"{batch.source}:{batch.lines[word]}", named and named[1].decode(), word - start + 1, forms[word]),
            *(head, words[head], labels[word], own_head, words[own_head], own_labels[word]),
            *(probability, " ".join(words[1:])),
        )
        yield dict(zip(FIELDS, values, strict=True))
