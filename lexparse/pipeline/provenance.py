"""What a model records of its own training, for `lexparse info`."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from lexparse.evaluation.dependencies import Scoring
from lexparse.io.streams.paths import path_list
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.trees.batch import Batch, Column
from lexparse.util.files import FilePath, public_name

_SCORED_COLUMNS = (Column.UPOS, Column.XPOS, Column.FEATS, Column.LEMMA)


def option_words(options: Mapping[str, Any]) -> list[str]:
    """Turn arguments of `lexparse.train` into the words of the same command."""
    words = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words += [f"--{flag}" if value else f"--no-{flag}"] * (value or name != "projective")
        elif name in ("dev", "silver", "vectors", "encoder", "heads", "templates"):
            words += [word for path in path_list(value) for word in (f"--{flag}", public_name(path))]
        else:
            words += [f"--{flag}", public_name(value) if name == "tagset" else str(value)]
    return words


def training_command(paths: Sequence[FilePath], options: Mapping[str, Any]) -> str:
    return shlex.join(["lexparse", "train", *map(public_name, paths), *option_words(options)])


def scores_on(pipeline: Pipeline, batches: Sequence[Batch]) -> dict[str, float]:
    """Score a model on trees: the number of words, and the percentage right of all that it predicts from forms."""
    parsed = [pipeline.analyse(batch, ParseOptions()) for batch in batches]
    scores = Scoring(batches, [one.filled for one in parsed], (batches[0].source, "<parsed>")).scores()
    names = ["uas", "las", *(column.name.lower() for column in _SCORED_COLUMNS if column in parsed[0].analysis.columns)]
    return {"words": scores["words"]} | {name: round(scores[name], 2) for name in names if scores[name] is not None}


def score_line(scores: Mapping[str, float]) -> str:
    names = ["UAS", "LAS", *(column.name for column in _SCORED_COLUMNS)]
    return ", ".join(f"{name} {scores[name.lower()]:.1f}" for name in names if name.lower() in scores)
