"""Writing expected governors: as a table to read, as TSV, or as JSON Lines."""

import json
from collections.abc import Iterator, Sequence

from lexparse.trees.governor import Governor

GOVERNOR_FORMATS = ("table", "tsv", "csv", "jsonl")
TSV_HEADER = (
    "sentence\tposition\tword\tcategory\tparent_category\trelation\tgovernor_lemma\tgovernor_position\texpectation\n"
)

Governors = Sequence[Sequence[Governor]]


def _table(words: Sequence[str], governors: Governors) -> Iterator[str]:
    width = max(map(len, words), default=0)
    for position, (word, options) in enumerate(zip(words, governors, strict=True), 1):
        start = f"{position:>3}  {word:{width}}"
        if not options:
            yield f"{start}  -\n"
        for category, parent, relation, lemma, place, expectation in options:
            label = relation or f"{category}, {parent}"
            yield f"{start}  {expectation:.2f}  ⟨{label}, {lemma}⟩ {'-' if place is None else place}\n"
            start = " " * len(start)
    yield "\n"


def _tsv(number: int, words: Sequence[str], governors: Governors) -> Iterator[str]:
    for position, (word, options) in enumerate(zip(words, governors, strict=True), 1):
        if not options:
            yield f"{number}\t{position}\t{word}" + "\t_" * 6 + "\n"
        for category, parent, relation, lemma, place, expectation in options:
            yield (
                f"{number}\t{position}\t{word}\t{category or '_'}\t{parent or '_'}\t{relation or '_'}\t"
                f"{lemma}\t{'_' if place is None else place}\t{expectation:.4f}\n"
            )


def format_governors(output_format: str, number: int, words: Sequence[str], governors: Governors) -> str:
    """One sentence, whose `number` counts from 1. Rows have bare tabs, for CSV too."""
    if output_format != "jsonl":
        return "".join(_table(words, governors) if output_format == "table" else _tsv(number, words, governors))
    entries = [
        {"position": position, "word": word, "governors": [option._asdict() for option in options]}
        for position, (word, options) in enumerate(zip(words, governors, strict=True), 1)
    ]
    return json.dumps({"sentence": number, "words": entries}, ensure_ascii=False) + "\n"
