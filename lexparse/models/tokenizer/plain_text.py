"""The plain spelling of a whole text, with the way back to what was typed. The tokenizer sees only the plain one."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from lexparse.models.tokenizer._plain_text import merged, unusual_runs
from lexparse.trees.batch import ranges
from lexparse.trees.plain import ENTITY_TAIL, INVISIBLE, JOINERS, LIGATURES, LOOK_ALIKES, visible, without_look_alikes

_BYTE_ORDER_MARK = "\ufeff"


class PlainText(NamedTuple):
    text: bytes
    # [character + 1] -> the typed character that a cut before it falls on. An invisible character goes with
    # the one before it, or after white space with the next. Between white space, it is in no token.
    origins: np.ndarray


@cache
def _pattern(is_composed: bool) -> re.Pattern[str]:
    """Make the pattern of what plain spelling may change. `clings` matches if it goes with the character before."""
    clinging, single = INVISIBLE + JOINERS, LIGATURES + LOOK_ALIKES
    if not is_composed:
        letters = [letter for letter in map(chr, range(0x300, 0x10000)) if not letter.isspace()]
        clinging += "\u1160-\u11ff" + "".join(letter for letter in letters if unicodedata.category(letter)[0] == "M")
        single += "".join(letter for letter in letters if not unicodedata.is_normalized("NFC", letter))
    # With one class in front, the search skips quickly over all else.
    escape = f"(?<=&){ENTITY_TAIL}|(?<=-)[LR][RSC]B-"
    return re.compile(f"[{clinging}{single}&-](?:{escape}|(?P<clings>(?<=[{clinging}]))|(?<![&-]))[{clinging}]*")


@lru_cache(1 << 12)
def _plain(piece: str) -> str:
    # A byte-order mark before a word tells of the file, so it is no part of that word's form.
    return " " * piece.startswith(_BYTE_ORDER_MARK) + without_look_alikes(visible(piece))


def plain_text(typed: bytes) -> PlainText:
    """Spell a text plainly. A kernel copies most of it, and the few runs that it cannot judge go the slow way."""
    runs, joined = unusual_runs(typed)
    if 4 * len(joined) > len(typed):
        return plain_text_slowly(typed)
    return PlainText(*merged(typed, runs, *plain_text_slowly(joined)))


def plain_text_slowly(typed: bytes) -> PlainText:
    if not typed:
        return PlainText(typed, np.zeros(1, np.int32))
    text = typed.decode()
    pieces: list[str] = []
    changes: list[tuple[int, int, int]] = []  # where it starts and ends as typed, and its plain length
    done = 0
    for found in _pattern(unicodedata.is_normalized("NFC", text)).finditer(text):
        start, end = found.span()
        if found["clings"] is not None and start > done and not text[start - 1].isspace():
            start -= 1
        if (plain := _plain(text[start:end])) != text[start:end]:
            pieces += text[done:start], plain
            changes.append((start, end, len(plain)))
            done = end
    if not changes:
        return PlainText(typed, np.arange(len(text) + 1, dtype=np.int32))
    # Each plain character stands for a number of typed ones. The first of a change takes them all.
    starts, ends, lengths = np.array(changes).T
    growth = lengths - (ends - starts)
    places = starts + np.cumsum(growth) - growth
    widths = np.ones(len(text) + growth.sum() + 1, np.int32)
    widths[ranges(places, lengths)] = 0
    np.add.at(widths, places, ends - starts)
    return PlainText("".join([*pieces, text[done:]]).encode(), np.cumsum(widths, dtype=np.int32) - widths)
