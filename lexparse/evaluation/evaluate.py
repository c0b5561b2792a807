"""Scoring a system's file against a gold one over the same text."""

import warnings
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

_RESTING_ON = {
    "upos": ("upos", "mlas"),
    "xpos": ("xpos",),
    "feats": ("feats", "feats_universal", "mlas"),
    "lemma": ("lemma", "blex"),
}


def _leave_out(scores: dict[str, Any], columns: Sequence[str], source: str) -> None:
    """Blank the scores that rest on columns copied from the gold file, with a warning."""
    names = list(dict.fromkeys(name for column in columns for name in _RESTING_ON[column]))
    for table_of_scores in (scores, scores["without_punctuation"]):
        table_of_scores |= {name: None for name in names if name in table_of_scores}
    cause = f"every word has the gold {', '.join(columns).upper()}, which must have been copied from the input"
    warnings.warn(f"{source}: {cause}; not scored: {', '.join(names)}", stacklevel=1)


def _opened(path: FilePath, choice: HeadChoice) -> tuple[str | None, Iterator[Job]]:
    """Start to read a file. Returns its format, or None if it is empty, and all its chunks."""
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
    """Score a system's trees against gold ones, as `lexparse evaluate` does.

    Args:
        gold: A treebank's file or folder.
        system: The parse of the same text. Its tokens and sentences may differ from the gold ones.
        heads: Scores bracketed files as dependencies: the name of a head table, its file, or `structural`.
        by: Groups to add scores for: any of `genre`, `file`, `length`, `label` and `crossing`.
        genre_pattern: A regular expression that finds the genre in a sentence's id.
        against: A second system's file, to test the difference from.
        encoding: Of the files that are not in Unicode; detected by default.

    Returns:
        Percentages by name, such as `uas`, `las` and `mlas`, or for two bracketed files `precision`, `recall` and
        `f1`. A score is None if it has no words to count, or rests on a column that was copied from the gold file.
        `without_punctuation`, `by` and `against` hold further dictionaries.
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
    if copied := scoring.copied_columns():
        _leave_out(scores, copied, sources[1])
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


def shortfalls(scores: dict[str, Any], floors: Sequence[tuple[str, float]]) -> list[str]:
    """Describe each named score that is below its floor. A score that is None is not checked."""
    return [
        f"{name} is {scores[name]:.2f}, below {floor:g}"
        for name, floor in floors
        if scores[name] is not None and not scores[name] >= floor
    ]


def score_table(scores: dict[str, Any]) -> str:
    """Format the result of `evaluate` as tables of text."""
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
