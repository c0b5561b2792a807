"""Scoring a system's file against a gold one over the same words."""

from itertools import chain
from typing import Any

from lexparse.files import FilePath
from lexparse.formats.decoding import source_name
from lexparse.formats.penn import read_bracketing
from lexparse.formats.sources import detected_chunks, head_choice, read_chunk
from lexparse.scoring.alignment import aligned
from lexparse.scoring.brackets import bracketed_sentences, score_brackets
from lexparse.scoring.dependencies import score_batches


def evaluate(gold: FilePath, system: FilePath, *, heads: FilePath | None = None) -> dict[str, Any]:
    """Percentages. Two bracketed files get bracket scores, unless `heads` names a way to dependencies."""
    sources, streams = (source_name(gold), source_name(system)), [detected_chunks(path) for path in (gold, system)]
    firsts = [[first] if (first := next(stream, None)) else [] for stream in streams]
    sides = [chain(first, stream) for first, stream in zip(firsts, streams, strict=True)]
    if heads is None and all(first and first[0][0] == "brackets" for first in firsts):
        expected, found = (bracketed_sentences(read_bracketing(chunk) for _, chunk in side) for side in sides)
        return score_brackets(aligned(expected, found, sources, lambda sentence: sentence.words))
    choice = head_choice(heads)
    gold_batches, system_batches = ((read_chunk(name, chunk, choice) for name, chunk in side) for side in sides)
    return score_batches(gold_batches, system_batches, sources)


def score_table(scores: dict[str, Any]) -> str:
    def cell(value: float | None) -> str:
        return "-" if value is None else f"{value:.2f}" if isinstance(value, float) else str(value)

    subset = next(name for name, value in scores.items() if isinstance(value, dict))
    rows = [f"{'':24}{'all':>10}{subset.replace('_', ' '):>21}"]
    rows += [f"{name:24}{cell(scores[name]):>10}{cell(value):>21}" for name, value in scores[subset].items()]
    return "\n".join(rows)
