"""Splitting tokens that training never saw, letter by letter."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.tokenizer._lattice import Link
from lexparse.models.tokenizer._pretokens import letter_units
from lexparse.models.tokenizer.grouping import LONGEST, Grouping, Units, estimate_grouping
from lexparse.trees.batch import Strings, offsets_of

_MOST_WHOLE = 20_000  # of the tokens that are not split, to learn from
_MOST_OUTSIDE = 100_000


class Splits(NamedTuple):
    """How some of the tokens are split, as rules in the form of `RuleTable`."""

    tokens: np.ndarray
    counts: np.ndarray  # of each one's words
    parts: np.ndarray
    literals: list[str]


def _letters(text: bytes, spans: np.ndarray, cuts_at_marks: bool = True) -> tuple[Units, np.ndarray]:
    """Return the spans' letters as units, and the unit at which each span begins."""
    table, is_mark = letter_units(text, spans)
    is_letter = table[:, 1] > 0
    is_inner = is_letter & np.roll(is_letter, 1)
    links = is_inner * np.where(is_mark & (not cuts_at_marks), np.uint8(Link.JOINED), np.uint8(Link.OPEN))
    return Units(table, links), np.flatnonzero(is_letter & ~is_inner)


def _packed(forms: Sequence[str]) -> tuple[bytes, np.ndarray]:
    text, bounds = Strings.pack(forms)
    return text, np.stack([bounds[:-1], bounds[1:]], axis=1)


def estimate_splitting(tokens: dict[str, tuple[str, ...]], is_multiword: bool, extra_words: Sequence[str]) -> Section:
    """Learn to split new tokens. `tokens` has each distinct token's words in text order; none if it stays whole."""
    from lexparse.models.tokenizer.respelling import aligned, estimate_respelling

    def lowered(text: str) -> str:
        return "".join(letter.lower()[0] for letter in text)

    whole = [form for form, words in tokens.items() if not words]
    spared = set(whole) - set(whole[:: len(whole) // _MOST_WHOLE + 1])
    pieces = {
        form: aligned(lowered(form), [lowered(word) for word in words]) if words else [(form, form)]
        for form, words in tokens.items()
        if len(form) <= LONGEST and form not in spared
    }
    units, firsts = _letters(*_packed(list(pieces)), cuts_at_marks=False)
    begins = units.links == Link.CUT
    for first, token in zip(firsts.tolist(), pieces.values(), strict=True):
        if len(token) > 1:
            begins[first + offsets_of([len(piece) for piece, _ in token])] = True
    # In Tamil a word's first vowel is a mark on the word before. But no token ends there.
    cuts_at_marks = is_multiword and bool((begins & (units.links == Link.JOINED)).any())
    if cuts_at_marks:
        units.links[units.links == Link.JOINED] = Link.OPEN
    begins &= units.links != Link.JOINED
    outside = _letters(*_packed(extra_words[:_MOST_OUTSIDE]))[0] if extra_words else None
    parts = {"grouping": estimate_grouping(units, begins, outside, LONGEST)}
    if is_multiword and (respelling := estimate_respelling(list(pieces.values()))):
        parts["respelling"] = respelling
    return Section({"is_multiword": is_multiword, "cuts_at_marks": cuts_at_marks}, {}, parts)


class Splitting:
    def __init__(self, section: Section) -> None:
        self.is_multiword = bool(section.values["is_multiword"])
        self._cuts_at_marks = bool(section.values["cuts_at_marks"])
        self._grouping, self._respelling = Grouping(section.parts["grouping"]), None
        if self.is_multiword and "respelling" in section.parts:
            from lexparse.models.tokenizer.respelling import Respelling

            self._respelling = Respelling(section.parts["respelling"])

    def splits(self, text: bytes, spans: np.ndarray, first_literal: int) -> Splits:
        """Split the tokens at the spans, none of which has more than LONGEST letters."""
        units, firsts = _letters(text, spans, self._cuts_at_marks)
        starts = np.flatnonzero(self._grouping.begins(units))
        is_piece = units.table[starts, 1] > 0
        lengths, owners = np.diff(starts, append=0)[is_piece], np.searchsorted(firsts, starts[is_piece], "right") - 1
        counts = np.bincount(owners, minlength=len(spans))
        tokens, parts = np.flatnonzero(counts > 1), lengths[counts[owners] > 1].astype(np.int32)
        if not self._respelling:
            return Splits(tokens, counts[tokens], parts, [])
        rules, literals = [], list[str]()
        bounds, all_lengths = pairwise(offsets_of(counts[tokens]).tolist()), parts.tolist()
        for (start, end), (first, last) in zip(spans[tokens].tolist(), bounds, strict=True):
            form, rule, pieces = text[start:end].decode(), all_lengths[first:last], []
            for length in rule:
                pieces.append(form[:length])
                form = form[length:]
            if (words := self._respelling.words(pieces)) != pieces:
                rule = [~(first_literal + len(literals) + number) for number in range(len(words))]
                literals += words
            rules.append(rule)
        parts = np.array([part for rule in rules for part in rule], np.int32)
        return Splits(tokens, np.array([len(rule) for rule in rules], np.int32), parts, literals)
