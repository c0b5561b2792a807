"""Learning edit rules from (form, lemma) pairs, and the table that picks one for a word."""

import unicodedata
from collections import Counter

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.keys import majority
from lexparse.models.lemmas._edits import CONTEXTS, SUFFIX_CONTEXTS, WORD_CONTEXTS, contexts
from lexparse.models.lemmas.lemmatizer import main_classes
from lexparse.models.lemmas.ranking import Entry, estimate_ranking
from lexparse.models.lemmas.rules import COPY, Rule, affixes_of, edits_of, rule_between
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import EMPTY
from lexparse.trees.treebank import Corpus
from lexparse.util._keymap import KeyMap

_LEAST_TO_RANK = 1000  # distinct words; with fewer, a table of endings does as well
# Ranking slows parsing by a few percent, so it is for treebanks where this share of the words are new and inflected.
_LEAST_NEW_SHARE = 0.15
_LEAST_FRONTS, _LEAST_FRONT_SHARE = 2, 0.2  # distinct words of a tag that change their beginning alike


def _letters(context: int) -> int:
    """The length of the ending that a context looks at."""
    return SUFFIX_CONTEXTS - 1 - (context - WORD_CONTEXTS) % SUFFIX_CONTEXTS


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))


def _front_carries_over(rules: list[Rule], groups: np.ndarray) -> np.ndarray:
    """An ending says nothing of how a word begins. So a rule may change a new word's beginning only where the tag
    calls for that, as with Czech `ne-`: else the rule of `sang` and `sing` would turn `rang` into `sing`.
    """
    fronts = [(group, rule.cut_front, rule.prefix) for group, rule in zip(groups.tolist(), rules, strict=True)]
    counts, sizes = Counter(fronts), np.bincount(groups)
    needed = np.maximum(np.minimum(sizes, _LEAST_FRONTS), _LEAST_FRONT_SHARE * sizes)
    usual = {front for front, count in counts.items() if count >= needed[front[0]]}
    return np.array([front[1:] == (0, "") or front in usual for front in fronts])


def _spelled_pairs(corpus: Corpus) -> tuple[list[tuple[str, str]], bool]:
    """Forms and lemmas, and whether the forms are plain. They are unless the lemmas keep curly quotes and the like."""
    from lexparse.trees.plain import spellings

    typed = list(zip(corpus.words.forms, corpus.words.lemmas, strict=True))
    both = {pair: (spellings(pair[0]), spellings(pair[1])) for pair in dict.fromkeys(typed)}
    kept = [lemma[0] != lemma[1] for form, lemma in map(both.__getitem__, typed) if form[0] != form[1]]
    is_plain = 2 * sum(kept) <= len(kept)
    spelled = {pair: (form[is_plain], unicodedata.normalize("NFC", pair[1])) for pair, (form, _) in both.items()}
    return [spelled[pair] for pair in typed], is_plain


def estimate_lemmas(corpus: Corpus, inventory: Inventory) -> Section | None:
    # In UD, a word that was typed in several pieces has the lemma of them all on the first.
    is_piece = [label == "goeswith" for label in (*corpus.words.labels[1:], "")]
    words = np.flatnonzero(
        [lemma != EMPTY and not piece for lemma, piece in zip(corpus.words.lemmas, is_piece, strict=True)]
    )
    if not len(words):
        return None
    pairs, reads_plain = _spelled_pairs(corpus)
    pairs, ids = [pairs[word] for word in words], {COPY: 0}
    pair_rules = {pair: rule_between(*pair) for pair in dict.fromkeys(pairs)}
    rules = np.array([ids.setdefault(pair_rules[pair], len(ids)) for pair in pairs])
    edits, mains = edits_of(ids), main_classes(inventory)
    tags = inventory.ids(corpus.words.tags)[words]
    keys = contexts(corpus.keys[words], corpus.form_classes[words], tags, mains[tags])

    tables = [majority(keys[:, number], rules) for number in range(WORD_CONTEXTS)]
    # New words behave like rare ones, so each word votes once on endings, and only if it cuts no more than those.
    _, voters, counts = np.unique(keys[:, 0], return_index=True, return_counts=True)
    parts, new = {}, sum(pairs[word][0].lower() != pairs[word][1].lower() for word in voters[counts == 1])
    if len(voters) >= _LEAST_TO_RANK and new >= _LEAST_NEW_SHARE * len(words):
        entries = [
            Entry._make((*pairs[word], tags[word], mains[tags[word]], pair_rules[pairs[word]])) for word in voters
        ]
        parts["ranking"] = estimate_ranking(entries, ids)
    by_ending = range(WORD_CONTEXTS, WORD_CONTEXTS if parts else CONTEXTS)
    voted = [pair_rules[pairs[word]] for word in voters]
    keeps_digits = [_digits(pairs[word][0]) == _digits(pairs[word][1]) for word in voters]
    by_tag, by_main = (_front_carries_over(voted, groups[voters]) & keeps_digits for groups in (tags, mains[tags]))
    for number in by_ending:
        carries_over = by_tag if number < WORD_CONTEXTS + SUFFIX_CONTEXTS else by_main
        fitting = voters[carries_over & (edits[rules[voters], 2] <= _letters(number))]
        tables.append(majority(keys[fitting, number], rules[fitting]))
    # Where the next context is a widening of this one and says the same, it can speak for both.
    for number in (0, 1, *(number for number in by_ending if _letters(number))):
        own_keys, own_rules = tables[number]
        wider_keys = keys[KeyMap(np.ascontiguousarray(keys[:, number])).find(own_keys), number + 1]
        needed = KeyMap(*tables[number + 1]).find(wider_keys) != own_rules
        tables[number] = own_keys[needed], own_rules[needed]
    table_keys, outcomes = map(np.concatenate, zip(*tables, strict=True))
    values = {"affixes": affixes_of(ids), "reads_plain": reads_plain}
    return Section(values, {"edits": edits_of(ids), "keys": table_keys, "outcomes": outcomes}, parts)
