"""Counting the lemmas of trees, which is all that the lemmatizer needs to know of them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from lexparse.trees._spelling import FormClass
from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.treebank import Corpus, Tag

# In UD, a word that was typed in several pieces has the lemma of them all on the first, and this label on the others.
_LATER_PIECE = "goeswith"


class Use(NamedTuple):
    """One way in which a text uses a form."""

    form: str
    tag: Tag
    lemma: str
    is_initial: bool = False  # it opens a sentence or follows a mark, so its capital says nothing about the word


def count_lemmas(batch: Batch) -> Counter[Use]:
    """Count the uses of a batch's words that have a lemma. The counts of several batches can be added up."""
    ids, cells = batch.interned(Column.FORM, Column.FEATS)
    label_ids, labels = batch.interned(Column.DEPREL)
    is_first_piece = np.roll(np.array([label == _LATER_PIECE for label in labels], bool)[label_ids], -1)
    form_classes = batch.forms.form_classes[batch.forms.ids]
    is_initial = np.roll((form_classes >= FormClass.SYMBOL) & (form_classes != FormClass.COMMA), 1)
    is_initial[batch.offsets[:-1]] = True
    counted = (2 * ids + is_initial)[~batch.is_empty(Column.LEMMA) & ~is_first_piece]
    counts: Counter[Use] = Counter()
    for key, count in zip(*(array.tolist() for array in np.unique(counted, return_counts=True)), strict=True):
        form, lemma, *tag = cells[key >> 1].split("\t")
        counts[Use(form, Tag(*tag), lemma, bool(key & 1))] = count
    return counts


def count_treebank_lemmas(corpus: Corpus) -> Counter[Use]:
    """Count the uses of a treebank's words that have a lemma, in the order in which they first occur."""
    words = corpus.words
    rows = zip(words.forms, words.tags, words.lemmas, (*words.labels[1:], ""), strict=True)
    return Counter(
        Use(form, tag, lemma) for form, tag, lemma, after in rows if lemma != EMPTY and after != _LATER_PIECE
    )
