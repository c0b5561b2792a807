"""Labelled bracket scores, by the conventions of evalb with COLLINS.prm."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from lexparse.io.heads.labels import TOP_LABELS, split_label
from lexparse.trees.bracketing import Bracketing

CUTOFF_LENGTH = 40
_DELETED_TAGS = frozenset({",", ":", "``", "''", "."})


class Word(NamedTuple):
    """A tagged word of a bracketed tree."""

    line: int
    form: str
    tag: str


class BracketedSentence(NamedTuple):
    """A phrase tree as it is scored: its words, and the span of each phrase."""

    words: list[Word]
    phrases: list[tuple[str, int, int]]  # category, first word, and the word after the last


def bracketed_sentences(chunks: Iterable[Bracketing]) -> Iterator[BracketedSentence]:
    """Yield each tree without its top bracket and function tags, and with PRT counted as ADVP."""
    for trees in chunks:
        forms, rows = (
            trees.words.decode().split("\n"),
            trees.nodes[["first_word", "last_word", "line", "is_word"]].tolist(),
        )
        labels = [trees.labels[index] for index in trees.label_ids.tolist()]
        for top, end in pairwise([*trees.tops.tolist(), len(rows)]):
            sentence, base = BracketedSentence([], []), rows[top][0]
            for (first, last, line, is_word), label in zip(rows[top:end], labels[top:end], strict=True):
                category = split_label(label, bool(is_word)).category
                if is_word:
                    sentence.words.append(Word(line, forms[first], category))
                elif category not in TOP_LABELS:
                    sentence.phrases.append(("ADVP" if category == "PRT" else category, first - base, last - base))
            yield sentence


def _counts(gold: BracketedSentence, system: BracketedSentence) -> dict[str, int]:
    """Count one sentence's gold, found, matched and crossing brackets, with punctuation left out."""
    # The gold tags say what is punctuation for both, where evalb would drop a sentence on which they differ.
    kept = [word.tag not in _DELETED_TAGS for word in gold.words]
    places = [0, *accumulate(kept)]
    expected, found = (
        Counter(
            (label, places[first], places[last]) for label, first, last in tree.phrases if places[first] < places[last]
        )
        for tree in (gold, system)
    )
    crossing = sum(
        count
        for (_, first, last), count in found.items()
        if any(start < first < end < last or first < start < last < end for _, start, end in expected)
    )
    return {
        "sentences": 1,
        "words": places[-1],
        "gold": expected.total(),
        "system": found.total(),
        "matched": (expected & found).total(),
        "exact_match": expected == found,
        "crossing": crossing,
        "no_crossing": crossing == 0,
        "two_or_less_crossing": crossing <= 2,
        "tags": sum(
            is_kept and one.tag == other.tag for is_kept, one, other in zip(kept, gold.words, system.words, strict=True)
        ),
    }


def _scores(totals: Counter[str]) -> dict[str, Any]:
    def ratio(part: float, whole: int) -> float | None:
        return part / whole if whole else None

    return {
        "words": totals["words"],
        "sentences": totals["sentences"],
        "precision": ratio(100 * totals["matched"], totals["system"]),
        "recall": ratio(100 * totals["matched"], totals["gold"]),
        "f1": ratio(200 * totals["matched"], totals["gold"] + totals["system"]),
        "average_crossing": ratio(totals["crossing"], totals["sentences"]),
        **{
            name: ratio(100 * totals[name], totals["sentences"])
            for name in ("exact_match", "no_crossing", "two_or_less_crossing")
        },
        "tag_accuracy": ratio(100 * totals["tags"], totals["words"]),
    }


def score_brackets(pairs: Iterable[tuple[BracketedSentence, ...]]) -> dict[str, Any]:
    """Score pairs of gold and found trees: all of them, and those of up to 40 words."""
    everything: Counter[str] = Counter()
    short: Counter[str] = Counter()
    for gold, system in pairs:
        counts = _counts(gold, system)
        everything.update(counts)
        if len(gold.words) <= CUTOFF_LENGTH:
            short.update(counts)
    return _scores(everything) | {f"up_to_{CUTOFF_LENGTH}_words": _scores(short)}
