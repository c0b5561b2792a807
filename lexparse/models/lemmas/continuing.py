"""Teaching a stored lemmatizer the words of a few new trees, without the data that it first learned from."""

from itertools import compress

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.lemmas.counts import count_treebank_lemmas
from lexparse.models.lemmas.entries import context_keys, entries_of
from lexparse.models.lemmas.estimate import Table, dictionary_tables, ending_tables, estimate_lemmas, section_of
from lexparse.models.lemmas.lemmatizer import Lemmatizer, main_class, tag_codes
from lexparse.models.lemmas.rules import rules_of
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.treebank import Corpus


def continue_lemmas(
    stored: Section | None, stored_inventory: Inventory, corpus: Corpus, inventory: Inventory
) -> Section | None:
    """Return a lemmatizer that gives the words of `corpus` their lemmas, and other words those that `stored` gave.

    `inventory` is the new model's, and may have other tags than `stored_inventory`, in any order. `stored` is None
    for a model without lemmas.
    """
    if stored is None:
        return estimate_lemmas(corpus, inventory)
    old_codes = tag_codes(stored_inventory, stored)
    codes = _continued_codes(old_codes, stored_inventory, inventory)
    reads_plain = Lemmatizer(stored, stored_inventory).reads_plain
    old_rules = rules_of(stored.arrays["edits"], stored.values["affixes"])
    ids = {rule: number for number, rule in enumerate(old_rules)}
    tables = [(stored.arrays["keys"], stored.arrays["outcomes"])]

    if entries := entries_of(count_treebank_lemmas(corpus), inventory, codes, reads_plain):
        keys = context_keys(entries)
        if "ranking" not in stored.parts:
            # Only a new part of speech needs endings. A new tag can use those of its part of speech.
            is_new = np.array([entry.main for entry in entries]) > old_codes[:, 1].max()
            tables += ending_tables(list(compress(entries, is_new)), keys[is_new], ids) if is_new.any() else []
        # The new trees overrule the stored dictionary only for the tags that they give a word.
        with_capitals, with_tag, with_class = dictionary_tables(entries, keys, ids)[:3]
        tables = [with_class, *tables, with_tag, with_capitals]

    section = section_of([_last_of_each_key(tables)], ids, reads_plain, stored.parts)
    section.arrays["tag_codes"] = codes
    return section


def _continued_codes(old_codes: np.ndarray, stored_inventory: Inventory, inventory: Inventory) -> np.ndarray:
    """Return `tag_codes` in which old tags and parts of speech keep their numbers, and new ones get unused ones."""
    tags = dict(zip(stored_inventory.tags, old_codes[:, 0].tolist(), strict=True))
    mains = dict(zip(map(main_class, stored_inventory.tags), old_codes[:, 1].tolist(), strict=True))
    first_tag, first_main = (old_codes.max(axis=0) + 1).tolist()
    rows = [
        (tags.get(tag, first_tag + number), mains.setdefault(main_class(tag), first_main + number))
        for number, tag in enumerate(inventory.tags)
    ]
    return np.array(rows, np.int32)


def _last_of_each_key(tables: list[Table]) -> Table:
    keys, rules = (np.concatenate(arrays)[::-1] for arrays in zip(*tables, strict=True))
    distinct, rows = np.unique(keys, return_index=True)
    return distinct, rules[rows]
