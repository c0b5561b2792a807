"""Reading a model's words back from their keys, since a model file holds no text.

A key is an FNV-1a hash (see `trees/_spelling.pyx`): each letter gives `state = (state ^ letter) * PRIME`. That step can
be undone, and a letter changes only a state's low 21 bits. So undoing a key's last multiplication leaves the high bits
of the state before it, and a table of known states then names that state and the letter.

The guide's prefixes and suffixes are read so, each from the one that is a letter shorter. A word is then a known
prefix, up to two more letters, and a common suffix. That finds nearly all words of up to eight letters.
"""

import numpy as np

from lexparse.trees._spelling import Part, spell
from lexparse.trees.batch import Strings
from lexparse.util._keymap import KeyMap

_PRIME = np.uint64(0x100000001B3)
_INVERSE = np.uint64(pow(int(_PRIME), -1, 1 << 64))
_LETTER_BITS = np.uint64(21)
_MOST_STATES, _MOST_SUFFIXES = 300_000, 1500  # these bound the search, whatever the alphabet


def _keys_of(strings: list[str]) -> np.ndarray:
    text, bounds = Strings.pack(strings)
    return spell(text + b" ", np.stack([bounds[:-1], bounds[1:]], axis=1))[0]


class _States:
    """States of the hash, looked up by their high bits."""

    def __init__(self, states: np.ndarray) -> None:
        high, firsts = np.unique(states >> _LETTER_BITS, return_index=True)
        self._states, self._by_high_bits = states, KeyMap(high, firsts.astype(np.int32))

    def continued_by(self, keys: np.ndarray) -> list[tuple[int, int, str]]:
        """Find the keys that are one of the states and one more letter: the place of each, the state, the letter."""
        undone = keys * _INVERSE
        found = self._by_high_bits.find(undone >> _LETTER_BITS)
        places = np.flatnonzero(found >= 0)
        letters = undone[places] ^ self._states[found[places]]
        triples = zip(places.tolist(), found[places].tolist(), letters.tolist(), strict=True)
        return [(place, state, chr(code)) for place, state, code in triples if code < 0x110000 and _is_letter(code)]


def _is_letter(code: int) -> bool:
    return chr(code).isprintable()


def _affixes(keys: np.ndarray, part: Part, longest: int) -> dict[int, str]:
    """Read the prefixes or suffixes among `keys`, by their places there. A suffix has its last letter first."""
    affixes: dict[int, str] = {}
    states, texts = _keys_of([""])[:, part] * _INVERSE, [""]
    for _ in range(longest):
        longer = {place: texts[state] + letter for place, state, letter in _States(states).continued_by(keys)}
        states, texts = keys[list(longer)], list(longer.values())
        affixes |= longer
    return dict(sorted(affixes.items()))


def spelled_words(features: np.ndarray, wanted: np.ndarray, most_others: int) -> tuple[dict[int, str], list[str]]:
    """Spell words, in lower case, given the keys of a guide's `features`, the most frequent first.

    Returns the words that were found for the keys `wanted`, by their places there; and those found among the first
    `most_others` of the other features.
    """
    prefixes, suffixes = _affixes(features, Part.PREFIX, 3), _affixes(features, Part.SUFFIX, 5)
    starts = ["", *prefixes.values()]
    letters = [text for text in dict.fromkeys([*suffixes.values(), *starts]) if len(text) == 1]
    letters = letters[: _MOST_STATES // len(starts)]
    known = _keys_of(starts)[:, Part.WORD]
    extended = (known[:, None] ^ np.array([ord(letter) for letter in letters], np.uint64)) * _PRIME
    states = _States(np.column_stack([known, extended]).ravel())
    letters.insert(0, "")

    others = np.delete(features, [*prefixes, *suffixes])
    keys = np.concatenate([wanted, others[~np.isin(others, wanted)][:most_others]])
    words: dict[int, str] = {}
    for suffix in ["", *suffixes.values()][:_MOST_SUFFIXES]:
        rests = keys
        for letter in suffix:
            rests = rests * _INVERSE ^ np.uint64(ord(letter))
        for place, state, middle in states.continued_by(rests):
            words[place] = starts[state // len(letters)] + letters[state % len(letters)] + middle + suffix[::-1]
    found = sorted((place, word) for place, word in words.items() if word == word.strip())
    return {place: word for place, word in found if place < len(wanted)}, [
        word for place, word in found if place >= len(wanted)
    ]
