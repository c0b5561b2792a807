"""Learning edit rules from (form, lemma) pairs, and the table that picks one for a word."""

import unicodedata
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.keys import load_majorities, majority
from lexparse.models.lemmas._edits import CONTEXTS, SUFFIX_CONTEXTS, WORD_CONTEXTS, Casing, contexts, lemmatize
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import EMPTY, Filling, Forms, Strings
from lexparse.trees.treebank import Corpus
from lexparse.util._keymap import KeyMap


class Rule(NamedTuple):
    casing: int
    cut_front: int
    cut_back: int
    prefix: str
    suffix: str


_COPY = Rule(Casing.KEPT, 0, 0, "", "")


def rule_between(form: str, lemma: str) -> Rule:
    """The rule that keeps the most letters."""
    form, lemma = unicodedata.normalize("NFC", form), unicodedata.normalize("NFC", lemma)
    cased = {
        Casing.LOWERED: form.lower(),
        Casing.KEPT: form,
        Casing.TITLED: form.capitalize(),
        Casing.RAISED: form.upper(),
    }
    best, most = Rule(Casing.LOWERED, 0, len(form), "", lemma), 0
    for casing, text in cased.items():
        if len(text) != len(form):
            continue
        if text.startswith(lemma) or lemma.startswith(text):
            start, at, size = 0, 0, min(len(text), len(lemma))
        else:
            start, at, size = SequenceMatcher(None, text, lemma).find_longest_match()
        if size > most:
            best, most = Rule(casing, start, len(form) - start - size, lemma[:at], lemma[at + size :]), size
        if most == len(lemma):
            break
    return best


def _main_classes(inventory: Inventory) -> np.ndarray:
    """[full tag] -> its part of speech."""
    names = [tag.xpos[0] if tag.upos in (EMPTY, tag.xpos) else tag.upos for tag in inventory.tags]
    return np.unique(names, return_inverse=True)[1].astype(np.int32)


def _letters(context: int) -> int:
    """The length of the ending that a context looks at."""
    return SUFFIX_CONTEXTS - 1 - (context - WORD_CONTEXTS) % SUFFIX_CONTEXTS


def estimate_lemmas(corpus: Corpus, inventory: Inventory) -> Section | None:
    pairs = list(zip(corpus.words.forms, corpus.words.lemmas, strict=True))
    words = np.flatnonzero([lemma != EMPTY for _, lemma in pairs])
    if not len(words):
        return None
    ids = {_COPY: 0}
    pair_rules = {pair: ids.setdefault(rule_between(*pair), len(ids)) for pair in dict.fromkeys(pairs)}
    rules = np.array([pair_rules[pairs[word]] for word in words])
    edits = np.array([rule[:3] for rule in ids], np.int32)
    tags = inventory.ids(corpus.words.tags)[words]
    keys = contexts(corpus.keys[words], corpus.form_classes[words], tags, _main_classes(inventory)[tags])

    tables = [majority(keys[:, number], rules) for number in range(WORD_CONTEXTS)]
    # New words behave like rare ones, so each word votes once on endings, and only if it cuts no more than those.
    voters = np.unique(keys[:, 0], return_index=True)[1]
    for number in range(WORD_CONTEXTS, CONTEXTS):
        fitting = voters[edits[rules[voters], 2] <= _letters(number)]
        tables.append(majority(keys[fitting, number], rules[fitting]))
    # Where the next context is a widening of this one and says the same, it can speak for both.
    for number in (0, 1, *(number for number in range(WORD_CONTEXTS, CONTEXTS) if _letters(number))):
        own_keys, own_rules = tables[number]
        wider_keys = keys[KeyMap(np.ascontiguousarray(keys[:, number])).find(own_keys), number + 1]
        needed = KeyMap(*tables[number + 1]).find(wider_keys) != own_rules
        tables[number] = own_keys[needed], own_rules[needed]
    table_keys, outcomes = map(np.concatenate, zip(*tables, strict=True))
    affixes = [affix for rule in ids for affix in (rule.prefix, rule.suffix)]
    return Section({"affixes": affixes}, {"edits": edits, "keys": table_keys, "outcomes": outcomes})


class Lemmatizer:
    def __init__(self, section: Section, inventory: Inventory) -> None:
        self._edits = section.array("edits", np.int32, (None, 3), range(1 << 24))
        require(len(self._edits) and not self._edits[0, 1:].any(), "the first edit rule does not copy")
        self._affixes = Strings.pack(section.strings("affixes", 2 * len(self._edits)))
        self._table = load_majorities(section, len(self._edits))
        self._mains = _main_classes(inventory)

    def lemmas(self, forms: Forms, full_tags: np.ndarray) -> Filling:
        """A word whose tag is negative keeps its own lemma."""
        text, bounds, ids = lemmatize(self._table, self._edits, self._affixes, forms, full_tags, self._mains)
        return Filling(Strings(text, bounds), ids)
