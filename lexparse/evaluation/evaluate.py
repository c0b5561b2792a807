"""Scoring a system's file against a gold one over the same text."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from lexparse.errors import OptionError
from lexparse.evaluation.alignment import aligned
from lexparse.evaluation.brackets import bracketed_sentences, score_brackets
from lexparse.evaluation.breakdowns import GENRE_PATTERN, Breakdown
from lexparse.evaluation.dependencies import Scoring
from lexparse.evaluation.significance import paired_bootstrap
from lexparse.io.formats.penn import HeadChoice, read_bracketing
from lexparse.io.formats.sources import Job, batch_jobs, head_choice, read_annotated
from lexparse.io.streams.paths import source_name, source_of
from lexparse.util.files import FilePath
from lexparse.util.tabulation import table


def _opened(path: FilePath, choice: HeadChoice) -> tuple[str | None, Iterator[Job]]:
    jobs = batch_jobs(path, None, choice)
    first = next(jobs, None)
    return (first.format, chain([first], jobs)) if first else (None, jobs)


def evaluate(
    gold: FilePath,
    system: FilePath,
    *,
    heads: FilePath | None = None,
    by: Sequence[str] = (),
    genre_pattern: str = GENRE_PATTERN,
    against: FilePath | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Percentages. Two bracketed files get bracket scores, unless `heads` names a way to dependencies.

    `by` names breakdowns, and `against` a second system's file, to test the difference from.
    `encoding` is that of the files which are not in Unicode.
    """
    breakdowns = {name: Breakdown(name, genre_pattern) for name in ([by] if isinstance(by, str) else by)}
    sources = source_name(gold), source_name(system)
    choice = head_choice(heads)
    opened = [_opened(source_of(path, encoding), choice) for path in (gold, system)]
    sides = [jobs for _, jobs in opened]
    if heads is None and all(name == "brackets" for name, _ in opened):
        if by or against:
            raise OptionError("breakdowns and significance are about dependencies; for brackets, give --heads too")
        trees = [bracketed_sentences(read_bracketing(job.chunk) for job in side) for side in sides]
        return score_brackets(aligned(trees, sources, lambda sentence: sentence.words))
    expected, found = ((job() for job in side) for side in sides)
    kept = list(expected) if against else None  # standard input cannot be read again
    scoring = Scoring(kept or expected, found, sources, list(breakdowns.values()))
    scores = scoring.scores()
    if breakdowns:
        scores["by"] = {name: breakdown.scores() for name, breakdown in breakdowns.items()}
    if against and kept:
        others = read_annotated(source_of(against, encoding), None, choice)
        other = Scoring(kept, others, (sources[0], source_name(against)))
        scores["against"] = {
            name: {"other": other.scores()[name]} | paired_bootstrap(scoring.by_sentence(name), other.by_sentence(name))
            for name in ("uas", "las")
        }
    return scores


def score_table(scores: dict[str, Any]) -> str:
    subset = next(name for name, value in scores.items() if isinstance(value, dict))
    rows = [
        {"": name, "all": value, subset.replace("_", " "): scores[subset].get(name)}
        for name, value in scores.items()
        if not isinstance(value, dict)
    ]
    tables = [rows]
    for title, groups in (*scores.get("by", {}).items(), ("against", scores.get("against", {}))):
        tables.append([{title: group, **row} for group, row in groups.items()])
    return "\n\n".join(table(rows) for rows in tables if rows)
