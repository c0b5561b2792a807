"""How far two sets of dependency trees over the same words agree, and on which constructions they part."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from lexparse.evaluation.alignment import aligned
from lexparse.evaluation.dependencies import is_punctuation
from lexparse.evaluation.words import Word, sentences_of
from lexparse.trees.batch import Batch

COORDINATION = "coordination"
_COORDINATION_LABEL = re.compile(r"(?:COORD|CC|conj|cc|Coord)(?:$|[:_])|.*_Co$")
_CONTEXT_WORDS = 6


def _is_conjunction(word: Word) -> bool:
    return word.upos == "CCONJ" or word.xpos == "CC" or word.xpos.startswith("J^")


def _constructions(first: Sequence[Word], second: Sequence[Word]) -> list[str]:
    """Name the construction of each word's arc: coordination, punctuation, or else its label in `first`.

    An arc is about coordination if its word takes part in one, or both its heads do, or one of those is a conjunction.
    """
    members, conjunctions = set(), set()
    for sentence in (first, second):
        for position, word in enumerate(sentence, 1):
            if _COORDINATION_LABEL.match(word.label):
                members |= {position} if word.label == "CC" else {position, word.head} - {0}
            if _is_conjunction(word):
                conjunctions.add(position)
    return [
        COORDINATION
        if position in members | conjunctions
        or conjunctions & {one.head, other.head}
        or (one.head != other.head and members >= {one.head, other.head})
        else "punctuation"
        if is_punctuation(one.form)
        else one.label
        for position, (one, other) in enumerate(zip(first, second, strict=True), 1)
    ]


def _example(first: Sequence[Word], second: Sequence[Word], index: int) -> dict[str, Any]:
    """Quote a word whose heads differ, in its context."""
    forms = ["ROOT", *(word.form for word in first)]
    shown = [f"[{form}]" if position == index + 1 else form for position, form in enumerate(forms)]
    return {
        "line": first[index].line,
        "text": " ".join(shown[max(1, index + 1 - _CONTEXT_WORDS) : index + 2 + _CONTEXT_WORDS]),
        "heads": [forms[sentence[index].head] for sentence in (first, second)],
    }


def agreement(
    first: Iterable[Batch], second: Iterable[Batch], sources: tuple[str, str], example_count: int
) -> dict[str, Any]:
    """Measure how many heads two sets of trees share, in percent: in all, and for each construction."""
    words: Counter[str] = Counter()
    differences: Counter[str] = Counter()
    examples: dict[str, list[dict[str, Any]]] = defaultdict(list)
    labelled = 0
    for one, other in aligned([sentences_of(first), sentences_of(second)], sources, lambda sentence: sentence):
        exemplified = set()
        for index, construction in enumerate(_constructions(one, other)):
            words[construction] += 1
            if one[index].head == other[index].head:
                labelled += one[index].label == other[index].label
                continue
            differences[construction] += 1
            if len(examples[construction]) < example_count and construction not in exemplified:
                examples[construction].append(_example(one, other, index))
                exemplified.add(construction)
    ranked = sorted(words.keys() | {COORDINATION}, key=lambda name: (name != COORDINATION, -differences[name], name))
    return {
        "words": words.total(),
        "agreement": 100 - 100 * differences.total() / words.total(),
        "labelled_agreement": 100 * labelled / words.total(),
        "constructions": {
            name: {
                "words": words[name],
                "agreement": 100 - 100 * differences[name] / words[name] if words[name] else None,
                "share_of_differences": 100 * differences[name] / (differences.total() or 1),
                "examples": examples[name],
            }
            for name in ranked
        },
    }


def comparison_report(result: dict[str, Any]) -> str:
    """Format the result of `agreement` as a table, with examples of the first few constructions."""
    lines = [
        f"{result['words']} words: {result['agreement']:.2f}% have the same head, "
        f"{result['labelled_agreement']:.2f}% the same head and label.",
        f"\n{'construction':20}{'words':>9}{'agreement':>11}{'of all differences':>20}",
    ]
    shown = {name: row for name, row in result["constructions"].items() if row["words"]}
    for name, row in shown.items():
        lines.append(f"{name:20}{row['words']:9}{row['agreement']:11.2f}{row['share_of_differences']:20.2f}")
    for name, row in list(shown.items())[:5]:
        lines += [f"\n{name}"] * bool(row["examples"])
        lines += [
            f"  line {one['line']}: {one['text']}\n    head: {' against '.join(one['heads'])}"
            for one in row["examples"]
        ]
    return "\n".join(lines)
