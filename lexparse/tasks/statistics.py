"""Counting the sentences, words, tags and crossing arcs of a treebank or a parsed corpus."""

from collections import Counter
from typing import Any

import numpy as np

from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths, sources_of
from lexparse.parser import Parser, pipeline_for
from lexparse.trees._spelling import Part
from lexparse.trees.batch import EMPTY, Column
from lexparse.trees.projectivity import crossing_words
from lexparse.trees.treebank import trees_of
from lexparse.util.files import FilePath
from lexparse.util.tabulation import table

_COUNTED = {"upos": Column.UPOS, "xpos": Column.XPOS, "labels": Column.DEPREL}


def statistics(
    paths: Paths,
    *,
    model: Parser | FilePath | None = None,
    input_format: str | None = None,
    heads: FilePath | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """Count the sentences, words, tags and crossing arcs of files, as `lexparse stats` does.

    Args:
        paths: A file, folder or ZIP archive of sentences, or several.
        model: A parser or a model's name. The words that its training saw fewer than 5 times are counted.
        input_format: A name that `--from` takes; detected by default.
        heads: For bracketed trees: the name of a head table, its file, or `structural`.
        encoding: Of the files; detected by default.

    Returns:
        What `--json` prints. Shares are percentages, and None where the files have no trees or no model is given.
    """
    batches = read_annotated(sources_of(paths, encoding), input_format, head_choice(heads))
    system = pipeline_for(model).system if model else None
    totals: Counter[str] = Counter()
    counts: dict[str, Counter[str]] = {name: Counter() for name in _COUNTED}
    forms: set[str] = set()
    longest = 0
    for batch in (batch for batch in batches if batch.word_count):
        totals.update(sentences=batch.sentence_count, words=batch.word_count)
        longest = max(longest, int(np.diff(batch.offsets).max()))
        forms.update(batch.interned(Column.FORM)[1])
        for name, column in _COUNTED.items():
            counts[name].update(value for value in batch.column(column) if value != EMPTY)
        if system:
            is_unknown = system.word_ids(batch.forms.keys[:, Part.WORD]) == 0
            totals.update(looked_up=batch.word_count, unknown=int(is_unknown[batch.forms.ids].sum()))
        for tree in () if batch.is_empty(Column.HEAD).all() else trees_of(batch):
            crossing = len(crossing_words(tree.heads))
            totals.update(trees=1, arcs=len(tree.heads), crossing=crossing, crossed=crossing > 0)

    def share(part: str, whole: str) -> float | None:
        return 100 * totals[part] / totals[whole] if totals[whole] else None

    return {
        "sentences": totals["sentences"],
        "words": totals["words"],
        "distinct_forms": len(forms),
        "mean_length": totals["words"] / max(totals["sentences"], 1),
        "longest_sentence": longest,
        **{f"distinct_{name}": len(values) for name, values in counts.items()},
        "unknown_words_percent": share("unknown", "looked_up"),
        "non_projective_arcs": totals["crossing"],
        "non_projective_arcs_percent": share("crossing", "arcs"),
        "non_projective_sentences": totals["crossed"],
        "non_projective_sentences_percent": share("crossed", "trees"),
        **{name: dict(values.most_common()) for name, values in counts.items()},
    }


def statistics_report(result: dict[str, Any], top: int) -> str:
    """Format the result of `statistics` as tables, with the `top` most frequent tags and labels, or all for 0."""
    tables = [[{"": name.replace("_", " "), "all": value} for name, value in result.items() if name not in _COUNTED]]
    for name in _COUNTED:
        tables.append([{name: value, "words": count} for value, count in result[name].items()][: top or None])
    return "\n\n".join(table(rows) for rows in tables if rows)
