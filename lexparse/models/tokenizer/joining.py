"""Words of several units: of letters in a script without spaces, and of syllables or digits that spaces part."""

from collections.abc import Sequence

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import Linear
from lexparse.models.tokenizer._lattice import Link
from lexparse.models.tokenizer._segments import Segmenter
from lexparse.models.tokenizer._usage import Usage
from lexparse.models.tokenizer.grouping import Grouping, Units, estimate_grouping
from lexparse.util._keymap import KeyMap

_GAPS = 512  # the kinds that `Segmenter.units` tells apart; the odd ones have a space
_LEAST_SPACED = 2  # joins that a kind of gap needs


def _outside(words: Sequence[str], is_open: np.ndarray) -> Units:
    """Return the units of those words that could be joined. Lists of words often have an underscore for a space."""
    segmenter = Segmenter(Linear.untrained(2, 0), Usage(KeyMap(np.empty(0, np.uint64))))
    segmenter.cut("\n".join(words).replace("_", " ").encode(), True, True)
    table, gaps, _ = segmenter.units()
    is_unit = table[:, 1] > 0
    words_before = np.cumsum(is_unit & ~np.roll(is_unit, 1))
    is_inner = is_unit & np.roll(is_unit, 1)
    is_wanted = np.bincount(words_before, is_inner & is_open[gaps]) > 0
    table[~is_wanted[words_before]] = 0
    return Units(table, (is_inner & is_wanted[words_before]).astype(np.uint8))


def estimate_joining(segmenter: Segmenter, answers: np.ndarray, extra_words: Sequence[str]) -> Section | None:
    """Learn to join units into tokens, and join the segmenter's as `answers` says. None if nothing is joined."""
    table, gaps, starts = segmenter.units()
    is_joined = (gaps > 0) & (answers[starts] == 0)
    is_open = np.bincount(gaps[is_joined], minlength=_GAPS) >= np.where(np.arange(_GAPS) % 2, _LEAST_SPACED, 1)
    if not is_open.any():
        return None
    begins = ~(is_joined & is_open[gaps])
    segmenter.join(begins.astype(np.uint8))
    units = Units(table, np.where(is_open[gaps], Link.OPEN, Link.CUT).astype(np.uint8))
    grouping = estimate_grouping(units, begins, _outside(extra_words, is_open) if extra_words else None)
    return Section({}, {"open_gaps": np.flatnonzero(is_open).astype(np.int32)}, {"grouping": grouping})


class Joining:
    def __init__(self, section: Section) -> None:
        self._grouping, self._links = Grouping(section.parts["grouping"]), np.full(_GAPS, Link.CUT, np.uint8)
        self._links[section.array("open_gaps", np.int32, (None,), range(1, _GAPS))] = Link.OPEN

    def join(self, segmenter: Segmenter) -> None:
        table, gaps, _ = segmenter.units()
        segmenter.join(self._grouping.begins(Units(table, self._links[gaps])))
