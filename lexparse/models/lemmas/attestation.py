"""Checking the lemmas that a parser gave against the words that its text really has.

A parser repeats its faults, so counting its lemmas finds none of them. But the text is a witness of its own: where
`completing` got the lemma `complet`, the text has the verb `complete` and never `complet`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from os.path import commonprefix

from lexparse.models.lemmas.counts import Use
from lexparse.models.lemmas.lemmatizer import main_class
from lexparse.models.lemmas.rules import lowered, tags_of_names
from lexparse.trees.plain import plain
from lexparse.trees.treebank import Tag

_NOT_A_WORD = re.compile(r".{41}|.@|@.|\w\w/\w|/\w\w|://|\w\w\.\w\w|\w_|_\w|[^\W\d]{4}\d|\d{7}|\b\d{3}-\d{3}")
_LEAST_RULE_WORDS, _LEAST_RULE_SHARE = 3, 0.1  # of a tag's words that end alike
_LEAST_STEM = 3  # letters
_LEAST_CASING_SHARE = 0.2  # of a lemma's uses, for one way to capitalize it to count as attested
_LEAST_USES_FOR_CAPITALS = 5


def is_single_word(text: str) -> bool:
    """Tell a word, a short number or a mark from an address, a path, a handle or a code, which no model should hold."""
    return not _NOT_A_WORD.search(text)


class Attested:
    """The words that a text has as their own lemmas, and the capitals that it gives them inside sentences."""

    def __init__(self, counts: Mapping[Use, int]) -> None:
        self._name_tags = tags_of_names((use.tag, use.lemma) for use in counts)
        self._uses = Counter[tuple[str, str]]()
        self._casings = defaultdict[tuple[str, str, bool], Counter[str]](Counter)
        for use, count in counts.items():
            form, main = plain(use.form), main_class(use.tag)
            if (word := lowered(form)) == lowered(use.lemma):
                self._uses[word, main] += count
                if not use.is_initial:
                    self._casings[word, main, use.tag in self._name_tags][form] += count

    def uses(self, lemma: str, tag: Tag) -> int:
        """Count the uses of a lemma as a word with this tag's part of speech, whatever its capitals."""
        return self._uses.get((lowered(lemma), main_class(tag)), 0)

    def capitalized(self, lemma: str, tag: Tag) -> str:
        """Return a lemma with the capitals that the text gives it: the name `ben` becomes `Ben`."""
        word, is_name = lowered(lemma), tag in self._name_tags
        casings = self._casings.get((word, main_class(tag), is_name))
        if not casings:
            return lemma
        least = _LEAST_CASING_SHARE * casings.total()
        usual = [casing for casing, count in casings.most_common() if count >= least and casing != word]
        if is_name:  # writers drop a name's capitals far more often than they add any
            return usual[0] if usual and lemma not in usual else lemma
        if casings.total() < _LEAST_USES_FOR_CAPITALS:
            return word if casings[word] else lemma
        # Headings give any word a capital, but they give none a second one.
        is_lower = not usual or casings[word] >= (least if usual[0].istitle() else casings[usual[0]])
        return word if is_lower else usual[0]


class _Endings:
    """The ways in which each tag's words change their endings, counted over words whose lemma can be trusted."""

    def __init__(self, words: set[tuple[str, Tag, str]]) -> None:
        self._added = defaultdict[tuple[Tag, str], Counter[str]](Counter)
        self._words = Counter[tuple[Tag, str]]()
        for form, tag, lemma in sorted(words):
            stem = len(commonprefix([form, lemma]))
            self._words.update((tag, form[cut:]) for cut in range(1, len(form)))
            if stem >= _LEAST_STEM:  # with one letter of the stem, which often decides what is added
                self._added[tag, form[stem - 1 :]][lemma[stem - 1 :]] += 1

    def candidates(self, form: str, tag: Tag) -> dict[str, float]:
        """Return the lemmas that usual changes lead to, each with the share of like words that change so."""
        return {
            form[:cut] + added: share
            for cut in range(_LEAST_STEM - 1, len(form))
            for added, count in self._added.get((tag, form[cut:]), {}).items()
            if count >= _LEAST_RULE_WORDS and (share := count / self._words[tag, form[cut:]]) >= _LEAST_RULE_SHARE
        }


def checked_silver(silver: Mapping[Use, int], gold: Mapping[Use, int]) -> Counter[Use]:
    """Return the silver counts with mended lemmas, and without what is no single word or what the treebank has too.

    A lemma that no text attests gives way to an attested one, if a usual change of the form's ending leads to that.
    """
    settled = {(lowered(plain(use.form)), use.tag) for use in gold}
    silver = {use: count for use, count in silver.items() if is_single_word(use.form) and is_single_word(use.lemma)}
    attested = Attested(Counter(silver) + Counter({use._replace(form=use.lemma): gold[use] for use in gold}))
    trusted = (use for use in (*gold, *silver) if attested.uses(use.lemma, use.tag))
    endings = _Endings({(lowered(use.form), use.tag, lowered(use.lemma)) for use in trusted})

    checked = Counter[Use]()
    for use, count in silver.items():
        word, tag, lemma = lowered(plain(use.form)), use.tag, use.lemma
        if (word, tag) in settled:
            continue
        if not attested.uses(lemma, tag):
            candidates = endings.candidates(word, tag)
            if fitting := [candidate for candidate in candidates if attested.uses(candidate, tag)]:
                lemma = max(fitting, key=candidates.__getitem__)
        checked[Use(use.form, tag, attested.capitalized(lemma, tag))] += count
    return checked
