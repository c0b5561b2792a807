"""The edit rule that turns a form into its lemma."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lexparse.models.lemmas._ranking import Casing
from lexparse.trees.batch import Strings


class Rule(NamedTuple):
    casing: int
    cut_front: int
    cut_back: int
    prefix: str
    suffix: str


COPY = Rule(Casing.KEPT, 0, 0, "", "")


def lowered(form: str) -> str:
    """Letter by letter, as the kernels do it."""
    return form.lower() if form.isascii() else "".join(letter.lower()[0] for letter in form)


def rule_between(form: str, lemma: str) -> Rule:
    """The rule that keeps the most letters."""
    cased = {
        Casing.LOWERED: lowered(form),
        Casing.KEPT: form,
        Casing.TITLED: form[:1].upper() + lowered(form[1:]),
        Casing.RAISED: lowered(form).upper(),
    }
    best, most = Rule(Casing.LOWERED, 0, len(form), "", lemma), 0
    for casing, text in cased.items():
        if len(text) != len(form):
            continue
        if text.startswith(lemma) or lemma.startswith(text):
            start, at, size = 0, 0, min(len(text), len(lemma))
        else:
            from difflib import SequenceMatcher  # parsing starts sooner without it

            start, at, size = SequenceMatcher(None, text, lemma).find_longest_match()
        if size > most:
            best, most = Rule(casing, start, len(form) - start - size, lemma[:at], lemma[at + size :]), size
        if most == len(lemma):
            break
    return best


def edits_of(rules: Iterable[Rule]) -> np.ndarray:
    return np.array([rule[:3] for rule in rules], np.int32)


def affixes_of(rules: Iterable[Rule]) -> list[str]:
    return [affix for rule in rules for affix in (rule.prefix, rule.suffix)]


def packed(rules: list[Rule]) -> tuple[np.ndarray, Strings]:
    """As the kernels read them."""
    return edits_of(rules), Strings.pack(affixes_of(rules))
