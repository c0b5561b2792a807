"""Attachment scores for groups of words."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from lexparse.errors import OptionError, check_choice
from lexparse.evaluation.passages import Passage, Side
from lexparse.evaluation.words import Words
from lexparse.trees.projectivity import crossing_words, word_in_cycle

BREAKDOWNS = ("genre", "file", "length", "label", "crossing")
GENRE_PATTERN = r"^(?:GUM_)?([^\W\d_]+)"
_LENGTHS = ("1-10", "11-20", "21-30", "31-40", "41+")


class Breakdown:
    """Adds up attachment scores for each group of words, such as each genre or each label.

    `uas` and `las` are over a group's gold words. `precision` is the LAS of the words that the system puts in the
    group.
    """

    def __init__(self, name: str, genre_pattern: str = GENRE_PATTERN) -> None:
        check_choice("breakdown", name, BREAKDOWNS)
        try:
            self._pattern = re.compile(genre_pattern)
        except re.error as error:
            raise OptionError(f"the genre pattern is no regular expression: {error}") from None
        self._name, self._has_precision = name, name in ("label", "crossing")
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)

    def _of_sentence(self, sentence: Words) -> list[str]:
        """Name the group of each word of a sentence."""
        if self._name == "label":
            return [word.label for word in sentence]
        if self._name == "crossing":
            heads = [word.head for word in sentence]
            crossing = set(() if word_in_cycle(heads) else crossing_words(heads))
            return ["crossing" if word in crossing else "projective" for word in range(1, len(heads) + 1)]
        if self._name == "length":
            return [_LENGTHS[min((len(sentence) - 1) // 10, len(_LENGTHS) - 1)]] * len(sentence)
        found = self._name == "genre" and self._pattern.search(sentence.sentence_id or "")
        return [(found[found.lastindex or 0] if found else "") or sentence.source] * len(sentence)

    def _groups(self, side: Side) -> list[str]:
        return [group for sentence in side.sentences for group in self._of_sentence(sentence)]

    def add(self, passage: Passage, agreements: Mapping[int, tuple[bool, ...]]) -> None:
        for index, group in enumerate(self._groups(passage.gold)):
            attached, labelled = agreements.get(index, (False, False))[:2]
            self._counts[group].update(words=1, uas=attached, las=labelled)
        right = {passage.matches[index] for index, agreement in agreements.items() if agreement[1]}
        for index, group in enumerate(self._groups(passage.system) if self._has_precision else ()):
            self._counts[group].update(found=1, precision=index in right)

    def scores(self) -> dict[str, dict[str, Any]]:
        totals = {"uas": "words", "las": "words"} | ({"precision": "found"} if self._has_precision else {})
        ranked = sorted(
            self._counts.items(), key=lambda entry: (self._name != "length" and -entry[1]["words"], entry[0])
        )
        return {
            group: {"words": counts["words"]}
            | {name: 100 * counts[name] / counts[total] if counts[total] else None for name, total in totals.items()}
            for group, counts in ranked
        }
