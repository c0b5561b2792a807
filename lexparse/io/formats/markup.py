"""Writing what `lexparse governors` finds: governors or chunk heads, by sentence or summed over a corpus."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from lexparse.io.formats.governors import TSV_HEADER, format_governors
from lexparse.trees.chunks import ChunkHead

# A sentence's words, and for each of them its Governors or its ChunkHeads.
Marked = tuple[Sequence[str], Sequence[Sequence[Any]]]

_CHUNK_HEADER = "sentence\tposition\tword\tchunk_category\texpectation\n"
_GOVERNOR_KEY = ("word", "category", "parent_category", "relation", "governor_lemma")
_CHUNK_KEY = ("word", "chunk_category")


def markup_texts(sentences: Iterable[Marked], output_format: str, of_chunks: bool, is_summed: bool) -> Iterator[str]:
    if is_summed:
        yield from _sum_texts(expected_counts(sentences, of_chunks), output_format, of_chunks)
        return
    if output_format == "tsv":
        yield _CHUNK_HEADER if of_chunks else TSV_HEADER
    format_sentence = _format_chunk_heads if of_chunks else format_governors
    for number, (words, markup) in enumerate(sentences, 1):
        yield format_sentence(output_format, number, words, markup)


def expected_counts(sentences: Iterable[Marked], of_chunks: bool) -> dict[tuple, float]:
    """By word and label, without their positions. Only these totals are kept, however long the corpus is."""
    counts: dict[tuple, float] = defaultdict(float)
    width = len(_CHUNK_KEY if of_chunks else _GOVERNOR_KEY) - 1
    for words, markup in sentences:
        for word, options in zip(words, markup, strict=True):
            for option in options:
                counts[(word, *option[:width])] += option[-1]
    return counts


def _sum_texts(counts: dict[tuple, float], output_format: str, of_chunks: bool) -> Iterator[str]:
    """The most frequent first; equal counts stay in the order of the corpus."""
    names = (*(_CHUNK_KEY if of_chunks else _GOVERNOR_KEY), "expected_count")
    if output_format == "tsv":
        yield "\t".join(names) + "\n"
    for key in sorted(counts, key=counts.__getitem__, reverse=True):
        count = counts[key]
        if output_format == "jsonl":
            yield json.dumps(dict(zip(names, (*key, count), strict=True)), ensure_ascii=False) + "\n"
        elif output_format == "tsv":
            yield "\t".join([part or "_" for part in key]) + f"\t{count:.4f}\n"
        else:
            label = ", ".join(filter(None, key[1:]))
            yield f"{f'{key[0]}  ⟨{label}⟩':50} {count:9.2f}\n"


def _format_chunk_heads(
    output_format: str, number: int, words: Sequence[str], chunks: Sequence[Sequence[ChunkHead]]
) -> str:
    marked = list(enumerate(zip(words, chunks, strict=True), 1))
    if output_format == "jsonl":
        entries = [
            {"position": position, "word": word, "chunks": [option._asdict() for option in options]}
            for position, (word, options) in marked
        ]
        return json.dumps({"sentence": number, "words": entries}, ensure_ascii=False) + "\n"
    if output_format == "tsv":
        return "".join(
            f"{number}\t{position}\t{word}\t{cells}\n"
            for position, (word, options) in marked
            for cells in [f"{category}\t{expectation:.4f}" for category, expectation in options] or ["_\t_"]
        )
    width, lines = max(map(len, words), default=0), []
    for position, (word, options) in marked:
        shown = "  ".join(f"{expectation:.2f} {category}" for category, expectation in options)
        lines.append(f"{position:>3}  {word:{width}}  {shown or '-'}\n")
    return "".join(lines) + "\n"
