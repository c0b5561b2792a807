"""Learning a lemmatizer: a dictionary of the words seen, and a table of endings or a ranker for all others."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.keys import majority
from lexparse.models.lemmas._edits import CONTEXTS, SUFFIX_CONTEXTS, WORD_CONTEXTS
from lexparse.models.lemmas.attestation import checked_silver
from lexparse.models.lemmas.counts import Use, count_treebank_lemmas
from lexparse.models.lemmas.entries import Entry, commonest, context_keys, entries_of, has_plain_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer, tag_codes
from lexparse.models.lemmas.ranking import estimate_ranking
from lexparse.models.lemmas.rules import COPY, Rule, affixes_of, edits_of, for_any_casing, lowered, tags_of_names
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.treebank import Corpus
from lexparse.util._keymap import KeyMap

_LEAST_TO_RANK = 1000  # distinct words; with fewer, a table of endings does as well
# Ranking slows parsing by a few percent, so it is for treebanks where this share of the words are new and inflected.
_LEAST_NEW_SHARE = 0.15
_LEAST_FRONTS, _LEAST_FRONT_SHARE = 2, 0.2  # distinct words of a tag that change their beginning alike
# These two bound the size of a lemmatizer that has learned from much text.
_FREQUENT_WORDS = 10_000  # stay in the dictionary, even if the ranker would get them right
_MOST_KNOWN_LEMMAS = 25_000
_LEAST_RULE_WORDS = 3  # of a large text, for the ranker to try a rule
_LEAST_USES_TO_OVERRULE_TAGS = 8

Table = tuple[np.ndarray, np.ndarray]  # keys, and the number of the rule under each


def estimate_lemmas(corpus: Corpus, inventory: Inventory, silver: Mapping[Use, int] | None = None) -> Section | None:
    """Learn a lemmatizer from a treebank, or return None if that has no lemmas.

    `silver` are the `count_lemmas` of trees that a parser made. They are checked, and never overrule the treebank.
    """
    gold = count_treebank_lemmas(corpus)
    if not gold:
        return None
    if silver:
        return estimate_from_counts(gold + checked_silver(silver, gold), inventory, is_large=True)
    return estimate_from_counts(gold, inventory)


def estimate_from_counts(counts: Mapping[Use, int], inventory: Inventory, is_large: bool = False) -> Section:
    """Learn a lemmatizer from counts that are all trusted.

    The counts of a large text attest most lemmas. So new words get a ranker, which prefers those, and the dictionary
    does without the rare words that the ranker gets right.
    """
    reads_plain = has_plain_lemmas(counts)
    entries = entries_of(counts, inventory, tag_codes(inventory), reads_plain)
    keys, ids = context_keys(entries), {COPY: 0}
    # New words behave like rare ones, so each word votes once on what happens to them.
    rows = _voters(entries, keys)
    voters = [entries[row] for row in rows]
    endings, parts = [], {}
    if len(voters) >= _LEAST_TO_RANK and is_large:
        parts["ranking"] = estimate_ranking(voters, ids, _of_frequent_lemmas(voters), _LEAST_RULE_WORDS)
    elif len(voters) >= _LEAST_TO_RANK and _has_many_new_inflections(entries):
        parts["ranking"] = estimate_ranking(voters, ids, voters, 1)
    else:
        endings = ending_tables(voters, keys[rows], ids)

    if is_large and parts:
        dictionary = _large_dictionary(
            entries, keys, ids, Lemmatizer(section_of([], ids, reads_plain, parts), inventory)
        )
    else:
        dictionary = dictionary_tables(entries, keys, ids)
    for number in (0, 1):
        dictionary[number] = _beyond_wider(dictionary[number], dictionary[number + 1], keys[:, number : number + 2])
    return section_of(dictionary + endings, ids, reads_plain, parts)


def section_of(tables: Sequence[Table], ids: dict[Rule, int], reads_plain: bool, parts: dict[str, Section]) -> Section:
    """Lay out a lemmatizer as the model file has it."""
    keys = np.concatenate([np.empty(0, np.uint64), *(table[0] for table in tables)])
    outcomes = np.concatenate([np.empty(0, np.int32), *(table[1] for table in tables)])
    values = {"affixes": affixes_of(ids), "reads_plain": reads_plain}
    return Section(values, {"edits": edits_of(ids), "keys": keys, "outcomes": outcomes}, parts)


def dictionary_tables(entries: Sequence[Entry], keys: np.ndarray, ids: dict[Rule, int]) -> list[Table]:
    """Give each word its commonest rule: with its tag and capitals, its tag, its part of speech, and its capitals."""
    rules = _numbered([entry.rule for entry in entries], ids)
    counts = np.array([entry.uses for entry in entries])
    tables = []
    for number in range(WORD_CONTEXTS):
        rows = commonest(keys[:, number], rules, counts)
        tables.append((keys[rows, number], rules[rows]))
    return tables


def ending_tables(voters: Sequence[Entry], keys: np.ndarray, ids: dict[Rule, int]) -> list[Table]:
    """Give each ending the rule of most of its words. A word votes only if its rule cuts no more than that ending."""
    voted = [entry.rule for entry in voters]
    rules, cuts = _numbered(voted, ids), np.array([rule.cut_back for rule in voted])
    keeps_digits = [_digits(entry.form) == _digits(entry.lemma) for entry in voters]
    groupings = np.array([(entry.tag, entry.main) for entry in voters]).T
    tables: list[Table] = []
    for first, groups in zip(range(WORD_CONTEXTS, CONTEXTS, SUFFIX_CONTEXTS), groupings, strict=True):
        carries_over = _front_carries_over(voted, groups) & keeps_digits
        own = []
        for step, letters in enumerate(reversed(range(SUFFIX_CONTEXTS))):
            fits = carries_over & (cuts <= letters)
            own.append(majority(keys[fits, first + step], rules[fits]))
        for step in range(SUFFIX_CONTEXTS - 1):
            own[step] = _beyond_wider(own[step], own[step + 1], keys[:, first + step : first + step + 2])
        tables += own
    return tables


def _numbered(rules: Sequence[Rule], ids: dict[Rule, int]) -> np.ndarray:
    return np.array([ids.setdefault(rule, len(ids)) for rule in rules], np.int32)


def _voters(entries: Sequence[Entry], keys: np.ndarray) -> list[int]:
    """Return the row of the commonest entry of each word with its tag and capitals."""
    rules = _numbered([entry.rule for entry in entries], {COPY: 0})
    return commonest(keys[:, 0], rules, np.array([entry.uses for entry in entries])).tolist()


def _has_many_new_inflections(entries: Sequence[Entry]) -> bool:
    new = sum(entry.uses == 1 and entry.form.lower() != entry.lemma.lower() for entry in entries)
    return new >= _LEAST_NEW_SHARE * sum(entry.uses for entry in entries)


def _of_frequent_lemmas(entries: Sequence[Entry]) -> list[Entry]:
    counts = Counter[str]()
    for entry in entries:
        counts[entry.lemma] += entry.uses
    frequent = dict(counts.most_common(_MOST_KNOWN_LEMMAS))
    return [entry for entry in entries if entry.lemma in frequent]


def _large_dictionary(
    entries: Sequence[Entry], keys: np.ndarray, ids: dict[Rule, int], ranker: Lemmatizer
) -> list[Table]:
    """Return the `dictionary_tables` of a large text, for the words that need more than a `ranker` alone."""
    names = tags_of_names((entry.tag, entry.lemma) for entry in entries)
    entries = [entry._replace(rule=for_any_casing(entry.rule, entry.form, entry.tag in names)) for entry in entries]
    is_needed = _needed_in_dictionary(entries, ranker)
    # Taggers mistake names for other words. So a form with capitals that is frequent keeps its lemma under a tag that
    # it never had. In lower case such a tag is more often right, as for `forwarding` if it was seen only as a noun.
    groups = np.unique(keys[:, WORD_CONTEXTS - 1], return_inverse=True)[1]
    is_settled = np.bincount(groups, [entry.uses for entry in entries])[groups] >= _LEAST_USES_TO_OVERRULE_TAGS
    is_settled &= [not entry.form.islower() for entry in entries]
    with_tags, without_tags = (
        dictionary_tables(list(compress(entries, is_kept)), keys[is_kept], ids) for is_kept in (is_needed, is_settled)
    )
    return with_tags[:-1] + without_tags[-1:]


def _needed_in_dictionary(entries: Sequence[Entry], ranker: Lemmatizer) -> np.ndarray:
    """Mark the entries of frequent words, and of words that the `ranker` gets wrong, as typed or in capitals."""
    words, counts = [lowered(entry.form) for entry in entries], Counter[str]()
    for word, entry in zip(words, entries, strict=True):
        counts[word] += entry.uses
    needed = {word for word, _ in counts.most_common(_FREQUENT_WORDS)}
    tags = [entry.tag for entry in entries]
    for forms in ([entry.form for entry in entries], [word.upper() for word in words]):
        found = ranker.lemmas_of(forms, tags)
        needed.update(word for word, entry, lemma in zip(words, entries, found, strict=True) if lemma != entry.lemma)
    return np.array([word in needed for word in words], bool)


def _beyond_wider(own: Table, wider: Table, keys: np.ndarray) -> Table:
    """Drop the contexts for which the next wider one says the same. A row of `keys` has one word's key in each."""
    wider_keys = keys[KeyMap(np.ascontiguousarray(keys[:, 0])).find(own[0]), 1]
    differs = KeyMap(*wider).find(wider_keys) != own[1]
    return own[0][differs], own[1][differs]


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))


def _front_carries_over(rules: list[Rule], groups: np.ndarray) -> np.ndarray:
    """Mark the rules that may apply to new words, as far as their beginnings go.

    An ending says nothing of how a word begins. So a rule may change a new word's beginning only where the tag
    calls for that, as with Czech `ne-`: else the rule of `sang` and `sing` would turn `rang` into `sing`.
    """
    fronts = [(group, rule.cut_front, rule.prefix) for group, rule in zip(groups.tolist(), rules, strict=True)]
    counts, sizes = Counter(fronts), np.bincount(groups)
    needed = np.maximum(np.minimum(sizes, _LEAST_FRONTS), _LEAST_FRONT_SHARE * sizes)
    usual = {front for front, count in counts.items() if count >= needed[front[0]]}
    return np.array([front[1:] == (0, "") or front in usual for front in fronts])
