"""Learning from trees in which some heads, labels or tags are `_`.

A grammar can only count whole trees, so a model fills in the blanks first, as `parse --keep` does. The guide is told
which answers were guessed, and does not learn them.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from lexparse.io.formats.conll import batch_of_trees, filling_of, numerals, refilled
from lexparse.models.guide.choices import Guesses
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.trees.batch import EMPTY, TAG_COLUMNS, Batch, Column
from lexparse.trees.partial import UNKNOWN, merged_heads, partial_heads
from lexparse.trees.style import Style, detect_style
from lexparse.trees.treebank import Corpus, Tag, Tree, trees_of

_NO_TAG = Tag(EMPTY, EMPTY, EMPTY)

# For each score, whether each word that it counts is right. "all" is for head, label and parts of speech together.
Matches = dict[str, np.ndarray]


class Completed(NamedTuple):
    """Whole trees, and what in them is only a guess; None if nothing is."""

    corpus: Corpus
    guesses: Guesses | None


def partial_trees_of(batch: Batch) -> list[Tree]:
    """Return a batch's trees, with UNKNOWN for each head that is `_`."""
    heads = partial_heads(batch)
    if (heads != UNKNOWN).all():
        return trees_of(batch)
    rooted = refilled(batch, {Column.HEAD: numerals(np.maximum(heads, 0))})
    spans = zip(trees_of(rooted), pairwise(batch.offsets.tolist()), strict=True)
    return [tree._replace(heads=heads[start:end].tolist()) for tree, (start, end) in spans]


def batch_of_partial_trees(trees: Sequence[Tree], source: str) -> Batch:
    """Write trees as a batch, with `_` for each head that is UNKNOWN."""
    heads = [EMPTY if head == UNKNOWN else str(head) for tree in trees for head in tree.heads]
    return refilled(batch_of_trees(trees, source), {Column.HEAD: filling_of(heads)})


def blanks_in(trees: Sequence[Tree]) -> Guesses | None:
    """Find the words that lack a head, or a label or a tag that others have. Return None if there are none."""
    if not trees:
        return None
    labels, tags = [label for tree in trees for label in tree.labels], [tag for tree in trees for tag in tree.tags]
    lacks_upos = np.array([tag.upos == EMPTY for tag in tags])
    no_head = np.array([head == UNKNOWN for tree in trees for head in tree.heads])
    no_label = np.array(labels) == EMPTY
    no_tag = np.array([tag == _NO_TAG for tag in tags]) if lacks_upos.all() else lacks_upos
    # A column that is empty throughout is one that the treebank does not have.
    blanks = Guesses(no_head, no_label & ~no_label.all(), no_tag & ~no_tag.all())
    return blanks if np.any(blanks) else None


def detect_partial_style(trees: Sequence[Tree], named: str | None) -> Style:
    """Detect the style as `detect_style` does, from the words that are annotated."""
    if not (blanks := blanks_in(trees)):
        return detect_style(trees, named)
    flags, excerpts = iter((~(blanks.labels | blanks.tags)).tolist()), []
    for tree in trees:
        is_kept = [next(flags) for _ in tree.forms]
        if any(is_kept):
            excerpt = Tree._make(list(compress(column, is_kept)) for column in tree)
            excerpts.append(excerpt._replace(heads=[0] * max(1, tree.heads.count(0))))
    return detect_style(excerpts or trees, named)


def crudely_completed(trees: Sequence[Tree], blanks: Guesses, style: Style) -> Completed:
    """Fill in the blanks without a model: a word hangs on the next, with the commonest label and tag."""
    words = Corpus(trees).words
    label = Counter(compress(words.labels, ~blanks.labels)).most_common(1)[0][0]
    tag = Counter(compress(words.tags, ~blanks.tags)).most_common(1)[0][0]
    lacks_tag = iter(blanks.tags.tolist())
    whole = [
        tree._replace(
            heads=merged_heads(tree.heads, [*range(2, len(tree.heads) + 1), 0], style.single_root),
            labels=[label if own == EMPTY else own for own in tree.labels],
            tags=[tag if next(lacks_tag) else own for own in tree.tags],
        )
        for tree in trees
    ]
    return Completed(Corpus(whole), blanks)


def completed_by(pipeline: Pipeline, trees: Sequence[Tree]) -> Completed:
    """Fill in the blanks with a model, and also any column of labels or tags that it has and the trees lack."""
    batch = batch_of_partial_trees(trees, "<partial trees>")
    filled = pipeline.analyse(batch, ParseOptions(tags="given", keep=True)).filled
    no_upos, no_xpos, no_features = map(batch.is_empty, TAG_COLUMNS)
    guesses = Guesses(batch.is_empty(Column.HEAD), batch.is_empty(Column.DEPREL), no_upos & no_xpos)
    guesses = guesses._replace(labels=guesses.labels & ~filled.is_empty(Column.DEPREL))
    # Where the annotator gave features in a sentence, a tagged word without them has none.
    has_features = np.repeat(np.logical_or.reduceat(~no_features, batch.offsets[:-1]), np.diff(batch.offsets))
    has_none = no_features & has_features & ~guesses.tags
    filled = refilled(filled, {Column.FEATS: filling_of([EMPTY])._replace(ids=has_none.astype(np.int32) - 1)})
    whole = [
        tree._replace(heads=found.heads, labels=found.labels, tags=found.tags)
        for tree, found in zip(trees, trees_of(filled), strict=True)
    ]
    return Completed(Corpus(whole), guesses if np.any(guesses) else None)


def matches(pipeline: Pipeline, batch: Batch) -> Matches:
    """Parse annotated sentences from their forms, and compare each column on the words that have it."""
    parsed, heads = pipeline.analyse(batch, ParseOptions()), partial_heads(batch)
    columns = [column for column in (Column.DEPREL, *TAG_COLUMNS, Column.LEMMA) if column in parsed.analysis.columns]
    is_right = {column: np.array(parsed.column(column)) == np.array(batch.column(column)) for column in columns}
    is_given = {column: ~batch.is_empty(column) for column in Column}
    if is_given[Column.FEATS].any():
        is_given[Column.FEATS] |= is_given[Column.UPOS] | is_given[Column.XPOS]

    is_attached, has_head = parsed.heads == heads, is_given[Column.HEAD]
    found = {
        "uas": is_attached[has_head],
        "las": (is_attached & is_right[Column.DEPREL])[has_head & is_given[Column.DEPREL]],
        **{column.name.lower(): is_right[column][is_given[column]] for column in columns[1:]},
        "all": is_attached | ~has_head,
    }
    for column in {Column.DEPREL, Column.UPOS, Column.XPOS}.intersection(columns):
        found["all"] &= is_right[column] | ~is_given[column]
    return found


def percentages(found: Matches) -> dict[str, float]:
    """Turn matches into scores as `scores_on` gives them."""
    scores = {
        name: round(100 * float(right.mean()), 2) for name, right in found.items() if len(right) and name != "all"
    }
    return {"words": len(found["uas"])} | scores
