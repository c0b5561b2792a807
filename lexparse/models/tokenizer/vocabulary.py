"""Counting how a text uses each word, for the evidence that `_usage.pyx` and the features draw on."""

from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import Linear
from lexparse.models.tokenizer import english
from lexparse.models.tokenizer._segments import Segmenter
from lexparse.models.tokenizer._usage import Entry
from lexparse.models.tokenizer.samples import SENTENCE, Sample

_PIECE = 300_000  # tokens that are counted at once
_MOST_WORDS = 50_000
_MOST_KNOWN = 10_000
_COUNT_STEPS = (1, 3, 8)  # from which a word is RARE, COMMON and FREQUENT
_LEAST_ENDS = 2
_LONGEST_ABBREVIATION = 5
# The shares of sentences from which a treebank counts as one without capitals, and as one without stops.
_LOWER_STARTS = 0.3
_BARE_ENDS = 0.05
_ENGLISH_SHARE = 0.04  # of the tokens that are among the commonest English words


class _Counts(NamedTuple):
    """How often each word stands in each kind of place."""

    total: np.ndarray
    stopped: np.ndarray  # before a full stop
    short_stopped: np.ndarray  # the same, if it is short and its script has capitals
    last: np.ndarray  # before a stop that ends the sentence
    lower: np.ndarray  # in lower case
    inner_capital: np.ndarray  # with a capital, after another word of its sentence
    opening_capital: np.ndarray  # with a capital, at the start of a sentence
    opening_lower: np.ndarray
    opening_unmarked: np.ndarray  # at the start of a sentence, with no capital and no mark before it


def _summed(keys: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, ids = np.unique(keys, return_inverse=True)
    return distinct, np.array([np.bincount(ids, row, len(distinct)) for row in rows])


def _count(sample: Sample) -> tuple[np.ndarray, _Counts]:
    keys, counts = [np.empty(0, np.uint64)], [np.empty((len(_Counts._fields), 0))]
    for piece in sample.pieces(_PIECE):
        text, answers, _ = piece.laid_out()
        segmenter = Segmenter(Linear.untrained(2, 0))
        segmenter.cut(text, True, False)
        words = segmenter.words()
        starts, sizes, after_stop = words[:, [1, 2, 6]].T.astype(np.int64)
        is_lower, has_capital, follows_word = words[:, 3:6].T > 0
        begins, has_stop = answers[starts] == SENTENCE, after_stop > 0
        ends_paragraph = np.frombuffer(text, np.uint8).take(after_stop + 1, mode="clip") == ord("\n")
        is_last = ends_paragraph | (answers.take(after_stop + 1, mode="clip") == SENTENCE)
        flags = _Counts(
            np.ones(len(words), bool),
            has_stop,
            has_stop & (sizes > 1) & (sizes <= _LONGEST_ABBREVIATION) & (is_lower | has_capital),
            has_stop & is_last,
            is_lower,
            has_capital & follows_word & ~begins,
            has_capital & begins,
            is_lower & begins,
            ~has_capital & begins & follows_word,
        )
        distinct, sums = _summed(words[:, 0], np.array(flags))
        keys.append(distinct)
        counts.append(sums)
    distinct, sums = _summed(np.concatenate(keys), np.concatenate(counts, axis=1))
    return distinct, _Counts(*sums)


def _entries(counts: _Counts) -> np.ndarray:
    """Make each word's `Entry`. Shares matter as well as counts, since a large text has most words in most uses."""
    free, lower = (np.digitize(count, _COUNT_STEPS) for count in (counts.total - counts.stopped, counts.lower))
    lower = np.minimum(lower, 3 - np.digitize(counts.inner_capital / (counts.lower + 1), (0.5, 2)))
    # After Kiss and Strunk (2006): an abbreviation is short and forms a collocation with its stop. Silver trees may
    # take that stop for a sentence's end, so a capital within the sentence counts as evidence too.
    goes_on = (counts.last < 0.3 * counts.stopped) | ((counts.inner_capital > 0.6 * counts.total) & (counts.total >= 8))
    abbreviates = (counts.short_stopped >= np.maximum(3, 0.85 * counts.total)) & goes_on
    free = np.where(abbreviates, np.minimum(free, 1), free)
    has_ended = (counts.last >= _LEAST_ENDS) & (free >= 2)
    opens = (counts.opening_capital >= np.maximum(3, 3 * counts.inner_capital)) & (lower >= 2)
    is_known = counts.total > max(1, _least(counts.total, _MOST_KNOWN))
    flags = Entry.HAS_ENDED * has_ended + Entry.KNOWN * is_known + Entry.OPENS * opens + Entry.ABBREVIATES * abbreviates
    leads_on = (counts.total >= 100) & (counts.stopped < 0.01 * counts.total)
    return (free + 4 * lower + flags + Entry.LEADS_ON * leads_on).astype(np.int32)


def _least(counts: np.ndarray, most: int) -> float:
    """Return the count that at most `most` words exceed."""
    return np.sort(counts)[-most - 1] if len(counts) > most else 0


def estimate_habits(gold: Sample, silver: Sample) -> Section:
    """Count a vocabulary in both samples, and note how the gold one begins and ends its sentences."""
    keys, counts = _count(gold)
    sentences = np.count_nonzero(gold.begins >= SENTENCE)
    has_stop = gold.where(lambda form: form[-1] == "." and form[:-1].isalpha())
    values = {
        "lacks_capitals": bool(counts.opening_lower.sum() > _LOWER_STARTS * sentences),
        "lacks_stops": bool(counts.opening_unmarked.sum() > _BARE_ENDS * sentences),
        "keeps_stops": bool(has_stop.any() or not len(gold)),
        "has_conventions": True,
    }
    is_english = np.count_nonzero(gold.where(english.COMMONEST.__contains__)) > _ENGLISH_SHARE * len(gold)
    if len(silver):
        keys, counts = _count(gold + silver)
    kept = counts.total > _least(counts.total, _MOST_WORDS)
    lists = english.LISTS if is_english else {}
    return Section({**values, **lists}, {"keys": keys[kept], "outcomes": _entries(counts)[kept]})


def adapted_habits(habits: Section, sample: Sample) -> Section:
    """Add the sample's new words. What is known of the others rests on more text, and stays."""
    keys, counts = _count(sample)
    is_new = ~np.isin(keys, habits.arrays["keys"])
    entries = _entries(counts)[is_new] & (
        ~(Entry.KNOWN | Entry.LEADS_ON) if habits.values.get("has_conventions") else Entry.KNOWN - 1
    )
    added = {"keys": keys[is_new], "outcomes": entries.astype(np.int32)}
    return Section(dict(habits.values), {name: np.append(habits.arrays[name], added[name]) for name in added})
