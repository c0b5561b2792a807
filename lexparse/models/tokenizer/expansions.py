"""Tokens that stand for several words: a table of whole tokens, and one of endings for new ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.keys import estimate_majorities, load_majorities, majority
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Forms, Strings, offsets_of
from lexparse.util._keymap import KeyMap

_ENDINGS = Part.PREFIX - Part.SUFFIX
_LEAST_TYPES = 3  # that an ending's rule needs
_MOST_WORDS = 100  # of a rule

Rule = tuple[bool, tuple[int | str, ...]]  # is it a multiword token; the lengths of its words, or the words
_WHOLE: Rule = (False, ())


class Unit(NamedTuple):
    """What the segmenter is to leave in one piece."""

    form: str
    words: tuple[str, ...] = ()
    is_multiword: bool = False  # else its words are tokens that touch


class RuleTable(NamedTuple):
    """As `_rendering.pyx` reads it."""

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


def estimate_expansions(units: Sequence[Unit]) -> Section:
    # Either apostrophe may turn up in new text.
    units = [
        *units,
        *(
            Unit(
                unit.form.replace(one, other), tuple(word.replace(one, other) for word in unit.words), unit.is_multiword
            )
            for one, other in ("'’", "’'")
            for unit in units
            if one in unit.form
        ),
    ]
    ids = {_WHOLE: 0}
    rules = np.array([ids.setdefault(_rule(unit), len(ids)) for unit in units], np.int32)
    contexts = _contexts(Forms.of_strings(rules, [unit.form for unit in units]).keys)
    keys, usual = majority(contexts[:, 0], rules)
    types = contexts[np.unique(contexts[:, 0], return_index=True)[1]]

    # Endings do not speak for rules that spell out their words, or cut further in than any ending reaches.
    reaches = np.array([sum(part if isinstance(part, int) else _ENDINGS + 1 for part in parts) for _, parts in ids])
    endings = estimate_majorities(types[:, 1:], np.where(reaches[usual] <= _ENDINGS, usual, 0), _LEAST_TYPES)
    by_ending = KeyMap(*endings.arrays.values()).find_first(np.ascontiguousarray(types[:, 1:]))
    is_exception = np.maximum(by_ending, 0) != usual

    literals: dict[str, int] = {}
    numbered = [
        [~literals.setdefault(p, len(literals)) if isinstance(p, str) else p for p in parts] for _, parts in ids
    ]
    arrays = {
        "keys": np.concatenate([keys[is_exception], endings.arrays["keys"]]),
        "outcomes": np.concatenate([usual[is_exception], endings.arrays["outcomes"]]),
        "starts": offsets_of([len(parts) for parts in numbered]),
        "parts": np.array([part for parts in numbered for part in parts], np.int32),
        "is_multiword": np.array([is_multiword for is_multiword, _ in ids], np.uint8),
    }
    return Section({"literals": list(literals)}, arrays)


class Expansions:
    def __init__(self, section: Section) -> None:
        literals, is_multiword = section.strings("literals"), section.array("is_multiword", np.uint8, (None,))
        parts = section.array("parts", np.int32, (None,), range(-len(literals), 1 << 20))
        starts = section.array("starts", np.int32, (len(is_multiword) + 1,), range(len(parts) + 1))
        require(len(is_multiword) and all(literals) and (np.diff(starts) >= 0).all(), "a token's rule is malformed")
        for rule, words in enumerate(np.split(parts, starts)[1:-1]):
            is_sound = (words < 0).all() and is_multiword[rule] if words.min(initial=0) < 0 else (words[1:] > 0).all()
            require(is_sound and len(words) <= _MOST_WORDS, "a token's rule is malformed")
        self.table = RuleTable(starts, parts, is_multiword, Strings.pack(literals))
        self._rules = load_majorities(section, len(is_multiword))

    def rules(self, keys: np.ndarray) -> np.ndarray:
        """For each row of `spell`'s keys; -1 for none."""
        return self._rules.find_first(_contexts(keys))
