"""The edit rule that turns a form into its lemma."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from lexparse.models.lemmas._ranking import Casing
from lexparse.trees.batch import Strings

AnyTag = TypeVar("AnyTag")


class Rule(NamedTuple):
    """Change a form's capitals, cut letters from both ends, and add a prefix and a suffix."""

    casing: int
    cut_front: int
    cut_back: int
    prefix: str
    suffix: str


COPY = Rule(Casing.KEPT, 0, 0, "", "")


def lowered(form: str) -> str:
    """Return a form in lower case, changed letter by letter as the kernels do it."""
    return form.lower() if form.isascii() else "".join(letter.lower()[0] for letter in form)


def rule_between(form: str, lemma: str) -> Rule:
    """Return the rule from a form to its lemma that keeps the most letters."""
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


def tags_of_names(lemmas: Iterable[tuple[AnyTag, str]]) -> set[AnyTag]:
    """Return the tags of which most of these lemmas have capitals."""
    lead = Counter[AnyTag]()
    for tag, lemma in lemmas:
        lead[tag] += 1 if lemma != lemma.lower() else -1
    return set(+lead)


def for_any_casing(rule: Rule, form: str, is_name: bool) -> Rule:
    """Return a rule that does the same to `form`, and suits the form in other capitals too: `PARIS` gives `Paris`."""
    if is_name and form == lowered(form) and rule.casing == Casing.LOWERED:
        return rule._replace(casing=Casing.KEPT)
    if rule.casing == Casing.KEPT and form == form[:1].upper() + lowered(form[1:]):
        return rule._replace(casing=Casing.TITLED)
    if rule.casing == Casing.KEPT and form.isupper() and form.isascii():
        return rule._replace(casing=Casing.RAISED)
    return rule


def rules_of(edits: np.ndarray, affixes: list[str]) -> list[Rule]:
    """Return the rules that a model has stored as `edits_of` and `affixes_of` gave them."""
    return [Rule._make((*edit, *affixes[2 * at : 2 * at + 2])) for at, edit in enumerate(edits.tolist())]


def edits_of(rules: Iterable[Rule]) -> np.ndarray:
    return np.array([rule[:3] for rule in rules], np.int32)


def affixes_of(rules: Iterable[Rule]) -> list[str]:
    return [affix for rule in rules for affix in (rule.prefix, rule.suffix)]


def packed(rules: list[Rule]) -> tuple[np.ndarray, Strings]:
    """Return the rules as the kernels read them: their numbers, and their affixes."""
    return edits_of(rules), Strings.pack(affixes_of(rules))
