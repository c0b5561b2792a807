"""A language's habits as the segmenter is told them: a vocabulary, lists of words, and how sentences begin and end."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.keys import load_majorities
from lexparse.models.tokenizer._usage import Entry, Listed, Usage, listed_key
from lexparse.trees.plain import plain
from lexparse.util._keymap import KeyMap

_FLAGS = ("lacks_capitals", "lacks_stops", "has_conventions")
_LISTS = {"abbreviations": Listed.ABBREVIATION, "titles": Listed.TITLE, "speech_verbs": Listed.SPEECH_VERB}


def usage_of(habits: Section | None, abbreviations: Iterable[str] = ()) -> Usage:
    """Load a model's habits, with a user's abbreviations. A model of version 0.1.0 has no habits."""
    words = [(word, kind) for name, kind in _LISTS.items() if habits and name in habits.values
             for word in habits.strings(name)]  # fmt: skip
    for abbreviation in abbreviations:
        *first, last = plain(abbreviation).split() or [""]
        words += [(word, Listed.TITLE) for word in first if word.endswith(".")] + [(last, Listed.ABBREVIATION)]
    bits: dict[int, int] = defaultdict(int)
    for word, kind in words:
        bits[listed_key(word.removesuffix("."))] |= kind | Listed.ANY_CASE * (not word[:1].isupper())
    listed = KeyMap(np.array(list(bits), np.uint64), np.array(list(bits.values()), np.int32)) if bits else None
    if not habits:
        return Usage(None, listed)
    flags = {name: bool(habits.values.get(name)) for name in _FLAGS}
    keeps_stops = bool(habits.values.get("keeps_stops", True))
    return Usage(load_majorities(habits, Entry.ENTRIES), listed, keeps_stops=keeps_stops, **flags)
