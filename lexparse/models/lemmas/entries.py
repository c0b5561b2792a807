"""Counted uses of words in the terms of a lemmatizer: spelled as it reads them, with numbered tags and edit rules."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from lexparse.models.lemmas._edits import contexts
from lexparse.models.lemmas.counts import Use
from lexparse.models.lemmas.rules import Rule, rule_between
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import Forms
from lexparse.trees.plain import spellings


class Entry(NamedTuple):
    """A form with one tag and one lemma, and how often they occur together."""

    form: str
    lemma: str
    tag: int
    main: int  # the tag's part of speech
    rule: Rule
    uses: int


def has_plain_lemmas(counts: Mapping[Use, int]) -> bool:
    """Tell whether lemmas are made from plain spellings. They are, unless most keep curly quotes and the like."""
    kept = Counter[bool]()
    for use, count in counts.items():
        if len(set(spellings(use.form))) > 1:
            kept[len(set(spellings(use.lemma))) > 1] += count
    return kept[True] <= kept[False]


def entries_of(counts: Mapping[Use, int], inventory: Inventory, codes: np.ndarray, is_plain: bool) -> list[Entry]:
    """Return the entries in the order of `counts`, without uses whose tag is like none of the inventory.

    `codes` are the inventory's `tag_codes`.
    """
    merged = Counter[tuple[str, str, int]]()
    for (use, count), tag in zip(counts.items(), inventory.ids([use.tag for use in counts]).tolist(), strict=True):
        if tag >= 0:
            merged[spellings(use.form)[is_plain], unicodedata.normalize("NFC", use.lemma), tag] += count
    rule, numbers = cache(rule_between), codes.tolist()
    return [
        Entry(form, lemma, numbers[tag][0], numbers[tag][1], rule(form, lemma), count)
        for (form, lemma, tag), count in merged.items()
    ]


def context_keys(entries: Sequence[Entry]) -> np.ndarray:
    """Return the keys under which the table may have each entry's rule, shaped [entry, context]."""
    forms = Forms.of_strings(np.empty(0), [entry.form for entry in entries])
    tags, mains = np.array([(entry.tag, entry.main) for entry in entries], np.int32).reshape(-1, 2).T.copy()
    return contexts(forms.keys, forms.form_classes, tags, mains)


def commonest(keys: np.ndarray, outcomes: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return one row for each distinct key: the first that has the outcome with the largest sum of `counts`.

    The rows are in the order of their keys, and a tie goes to the lowest outcome.
    """
    groups = np.unique(keys, return_inverse=True)[1].astype(np.int64)
    pairs = groups * (int(outcomes.max(initial=0)) + 1) + outcomes
    _, firsts, pair_ids = np.unique(pairs, return_index=True, return_inverse=True)
    ranked = firsts[np.lexsort((-np.bincount(pair_ids, counts), groups[firsts]))]
    return ranked[np.unique(groups[ranked], return_index=True)[1]]
