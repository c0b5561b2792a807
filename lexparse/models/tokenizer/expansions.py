"""Tokens that stand for several words: a table of those that training saw, and a way to split new ones.

With many kinds of them to learn from, that is `Splitting`. With few, it is a table of endings.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.keys import estimate_majorities, load_majorities, majority
from lexparse.models.tokenizer._rule_cache import RuleCache
from lexparse.models.tokenizer._segments import Field
from lexparse.models.tokenizer.grouping import LONGEST
from lexparse.models.tokenizer.splitting import Splitting, estimate_splitting
from lexparse.trees._spelling import Part, intern, spell
from lexparse.trees.batch import Forms, Strings, offsets_of
from lexparse.util._keymap import KeyMap

_ENDINGS = Part.PREFIX - Part.SUFFIX
_LEAST_TYPES = 3  # that an ending's rule needs
_LEAST_SPLIT_TYPES = 50  # that `Splitting` needs
_LEAST_HABIT = 6  # times that a form must be split into tokens that touch
_LEAST_UNMARKED = 3  # times that a form without an apostrophe must be split, where most splits have one
_MOST_WORDS = 100  # of a rule

Rule = tuple[bool, tuple[int | str, ...]]  # is it a multiword token; the lengths of its words, or the words
_WHOLE: Rule = (False, ())


class Unit(NamedTuple):
    """A token that the segmenter is to leave in one piece, with the words that it stands for."""

    form: str
    words: tuple[str, ...] = ()
    is_multiword: bool = False  # else its words are tokens that touch


class RuleTable(NamedTuple):
    """The rules that split tokens into words, laid out as `_rendering.pyx` reads them."""

    starts: np.ndarray
    parts: np.ndarray
    is_multiword: np.ndarray
    literals: Strings


def _rule(unit: Unit) -> Rule:
    if not 1 < len(unit.words) <= _MOST_WORDS:
        return _WHOLE
    if "".join(unit.words) == unit.form:
        return unit.is_multiword, (0, *map(len, unit.words[1:]))
    return (True, tuple(word.lower() for word in unit.words)) if unit.is_multiword else _WHOLE


def _contexts(keys: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(keys[:, [Part.WORD, *range(Part.PREFIX - 1, Part.SUFFIX - 1, -1)]])


def _usual_rules(forms: np.ndarray, rules: np.ndarray, is_multiword: np.ndarray) -> np.ndarray:
    """Find each form's most frequent rule. Tokens that touch may only lack a space, so such a split needs a lead."""
    usual = majority(forms, rules)[1]
    votes, whole = np.bincount(forms, rules == usual[forms]), np.bincount(forms, rules == 0)
    # A treebank that has multiword tokens would have used one, if the split were more than a slip.
    is_habit = (votes > 2 * whole) & (votes >= (_LEAST_HABIT if is_multiword.any() else 1))
    return np.where(is_multiword[usual] | is_habit, usual, 0).astype(np.int32)


def _by_endings(
    types: np.ndarray, usual: np.ndarray, rules: Sequence[Rule], carries_over: np.ndarray | bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Return the keys and rules of endings, and of the tokens that are exceptions to those."""
    # Endings do not speak for rules that spell out their words, or cut further in than any ending reaches.
    reaches = np.array([sum(part if isinstance(part, int) else _ENDINGS + 1 for part in parts) for _, parts in rules])
    general = np.where((reaches[usual] <= _ENDINGS) & carries_over, usual, 0)
    endings = estimate_majorities(types[:, 1:], general, _LEAST_TYPES)
    keys, outcomes = endings.arrays.values()
    is_exception = np.maximum(KeyMap(keys, outcomes).find_first(np.ascontiguousarray(types[:, 1:])), 0) != usual
    return np.concatenate([types[is_exception, 0], keys]), np.concatenate([usual[is_exception], outcomes])


class _Forms(NamedTuple):
    """The distinct forms of some units, and how they are split."""

    contexts: np.ndarray  # [form] -> its key and those of its endings
    usual: np.ndarray  # [form] -> its rule
    samples: list[Unit]  # [form] -> a unit that follows that rule, if any does
    order: np.ndarray  # the forms, as the text has them
    votes: np.ndarray  # [form] -> how often it follows its rule


def _forms_of(units: Mapping[Unit, int], ids: dict[Rule, int]) -> _Forms:
    """Find each form's usual rule. New rules are numbered in `ids`."""
    distinct, counts = list(units), list(units.values())
    rules = np.array([ids.setdefault(_rule(unit), len(ids)) for unit in distinct], np.int32)
    contexts = _contexts(Forms.of_strings(rules, [unit.form for unit in distinct]).keys)
    _, firsts, forms = np.unique(contexts[:, 0], return_index=True, return_inverse=True)
    is_multiword = np.array([is_multiword for is_multiword, _ in ids])
    usual = _usual_rules(np.repeat(forms, counts), np.repeat(rules, counts), is_multiword)
    agreeing = np.flatnonzero(rules == usual[forms])[::-1]
    firsts[forms[agreeing]] = agreeing
    samples, votes = (
        [distinct[first] for first in firsts.tolist()],
        np.bincount(forms, counts * (rules == usual[forms])),
    )
    return _Forms(contexts[firsts], usual, samples, np.argsort(firsts), votes)


def _split_at_apostrophes(samples: Sequence[Unit], usual: np.ndarray) -> np.ndarray:
    """Split a whole form as most with its clitic are split. It was a typo, such as company's for companies."""
    clitics: dict[str, list[int]] = defaultdict(list)
    for form, unit in enumerate(samples):
        stem, _, clitic = unit.form.lower().rpartition("'")
        if len(stem) > 1 and stem.isalpha() and clitic:
            clitics[clitic].append(form)
    mended = usual.copy()
    for forms in clitics.values():
        mended[forms] = np.where(usual[forms] > 0, usual[forms], np.bincount(usual[forms]).argmax())
    return mended


def estimate_expansions(units: Mapping[Unit, int], extra_words: Sequence[str] = ()) -> Section:
    """Learn how tokens are split into words, from each unit's count."""
    ids = {_WHOLE: 0}
    contexts, usual, samples, order, votes = _forms_of(units, ids)
    is_multiword = np.array([is_multiword for is_multiword, _ in ids])

    # New tokens are split in one way, into the words of a multiword token or into tokens.
    splits_multiwords = bool(2 * is_multiword[usual].sum() >= np.count_nonzero(usual))
    is_split = (usual > 0) & (is_multiword[usual] == splits_multiwords)
    # Where an apostrophe marks most splits, as in English, endings tell as much as letters do, and much faster.
    # A rare split without one is a typo, such as plumbers for plumber's, and says nothing of other words.
    has_apostrophe = np.array(["'" in unit.form for unit in samples])
    if 2 * has_apostrophe[is_split].sum() > is_split.sum():
        usual = np.where(has_apostrophe | (votes >= _LEAST_UNMARKED), _split_at_apostrophes(samples, usual), 0)
        return _stored(*_by_endings(contexts, usual, list(ids), has_apostrophe), list(ids), {})
    if is_split.sum() < _LEAST_SPLIT_TYPES:
        return _stored(*_by_endings(contexts, usual, list(ids)), list(ids), {})
    tokens = {samples[form].form: samples[form].words * bool(is_split[form]) for form in order.tolist()}
    splitting = estimate_splitting(tokens, splits_multiwords, extra_words)
    return _stored(contexts[:, 0].copy(), usual, list(ids), {"splitting": splitting})


def adapted_expansions(section: Section, units: Mapping[Unit, int]) -> Section:
    """Let the forms of new units be split as those are, and all others as before."""
    literals, keys, outcomes = section.values["literals"], section.arrays["keys"], section.arrays["outcomes"]
    starts, parts, is_multiword = (section.arrays[name] for name in ("starts", "parts", "is_multiword"))
    rules: list[Rule] = [
        (bool(flag), tuple(part if part >= 0 else literals[~part] for part in words.tolist()))
        for flag, words in zip(is_multiword, np.split(parts, starts[1:-1]), strict=True)
    ]
    ids = {rule: number for number, rule in enumerate(rules)}
    contexts, usual, *_ = _forms_of(units, ids)
    before = KeyMap(keys, outcomes).find_first(contexts)
    differs = usual != (before if "splitting" in section.parts else np.maximum(before, 0))
    stays = ~np.isin(keys, contexts[differs, 0])
    keys, outcomes = np.append(keys[stays], contexts[differs, 0]), np.append(outcomes[stays], usual[differs])
    adapted = _stored(keys, outcomes, list(ids), section.parts)
    adapted.values["has_no_slips"] = bool(section.values.get("has_no_slips"))
    return adapted


def _stored(keys: np.ndarray, outcomes: np.ndarray, rules: Sequence[Rule], sections: dict[str, Section]) -> Section:
    literals: dict[str, int] = {}
    numbered = [
        [~literals.setdefault(p, len(literals)) if isinstance(p, str) else p for p in parts] for _, parts in rules
    ]
    arrays = {
        "keys": keys,
        "outcomes": outcomes,
        "starts": offsets_of([len(parts) for parts in numbered]),
        "parts": np.array([part for parts in numbered for part in parts], np.int32),
        "is_multiword": np.array([is_multiword for is_multiword, _ in rules], np.uint8),
    }
    return Section({"literals": list(literals), "has_no_slips": True}, arrays, sections)


class Expansions:
    def __init__(self, section: Section) -> None:
        literals, is_multiword = section.strings("literals"), section.array("is_multiword", np.uint8, (None,))
        parts = section.array("parts", np.int32, (None,), range(-len(literals), 1 << 20))
        starts = section.array("starts", np.int32, (len(is_multiword) + 1,), range(len(parts) + 1))
        require(len(is_multiword) and all(literals) and (np.diff(starts) >= 0).all(), "a token's rule is malformed")
        for rule, words in enumerate(np.split(parts, starts)[1:-1]):
            is_sound = (words < 0).all() and is_multiword[rule] if words.min(initial=0) < 0 else (words[1:] > 0).all()
            require(is_sound and len(words) <= _MOST_WORDS, "a token's rule is malformed")
        self._table = RuleTable(starts, parts, is_multiword, Strings.pack(literals))
        self._rules = load_majorities(section, len(is_multiword))
        self._splitting = Splitting(section.parts["splitting"]) if "splitting" in section.parts else None
        # Version 0.1.0 kept no counts. But if a treebank has multiword tokens, its other splits are missing spaces.
        self._has_slips = not section.values.get("has_no_slips") and is_multiword.any()
        self._cache = RuleCache()

    def rules(self, text: bytes, tokens: np.ndarray) -> tuple[RuleTable, np.ndarray]:
        """Return a table for the segmenter's tokens, and the rule of each; -1 for none."""
        rules, missing = self._cache.find(text, tokens)
        if not len(missing):
            return self._table, rules
        new = tokens[missing]
        table, found = self._find_rules(text, new)
        rules[missing] = found
        self._cache.keep(text, new, found, len(self._table.is_multiword))
        return table, rules

    def _find_rules(self, text: bytes, tokens: np.ndarray) -> tuple[RuleTable, np.ndarray]:
        ids, spans = intern(text, np.ascontiguousarray(tokens[:, [Field.START, Field.END]]))
        table, rules = self._table, self._rules.find_first(_contexts(spell(text, spans)[0]))
        if self._has_slips:
            rules[table.is_multiword[rules] == 0] = -1
        if self._splitting:
            lengths = np.empty(len(spans), np.int32)
            lengths[ids] = tokens[:, Field.END_CHARACTER] - tokens[:, Field.FIRST_CHARACTER]
            new = np.flatnonzero((rules < 0) & (lengths <= LONGEST))
            splits = self._splitting.splits(text, spans[new], len(table.literals.bounds) - 1)
            rules[new[splits.tokens]] = len(table.is_multiword) + np.arange(len(splits.tokens))
            added = Strings.pack(splits.literals)
            table = RuleTable(
                np.concatenate([table.starts[:-1], table.starts[-1] + offsets_of(splits.counts)]),
                np.concatenate([table.parts[: table.starts[-1]], splits.parts]),
                np.concatenate(
                    [table.is_multiword, np.full(len(splits.tokens), self._splitting.is_multiword, np.uint8)]
                ),
                Strings(
                    table.literals.text + added.text,
                    np.concatenate([table.literals.bounds[:-1], len(table.literals.text) + added.bounds]),
                ),
            )
        return table, rules[ids]
