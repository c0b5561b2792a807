"""Showing each step that Malt takes on the sentences of files."""

from collections.abc import Iterator
from itertools import pairwise

from lexparse.errors import OptionError
from lexparse.io.formats.sources import read_annotated
from lexparse.io.streams.paths import Paths
from lexparse.models.baselines.transitions import oracle, trace
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.trees.batch import Column
from lexparse.trees.treebank import trees_of


def traces(paths: Paths, input_format: str | None, guide: Pipeline | str) -> Iterator[list[str]]:
    """Yield the lines of each sentence's trace. `guide` chooses the steps: a Malt model, or the name of an oracle."""
    if isinstance(guide, Pipeline) and guide.system_name != "malt":
        raise OptionError(f"only malt has transitions to trace, and this model is {guide.system_name}")
    batches = (
        read_annotated(paths, input_format)
        if isinstance(guide, str)
        else (job() for job in guide.jobs(paths, input_format))
    )
    for batch in batches:
        if isinstance(guide, str):
            yield from (list(trace(tree.forms, oracle(tree.heads, guide))) for tree in trees_of(batch))
        elif batch.word_count:
            analysis, words = guide.system.analyse(batch, ParseOptions()), batch.column(Column.FORM)
            transitions = iter(analysis.search.transitions)
            yield from (
                list(trace(words[start:end], transitions)) for start, end in pairwise(analysis.sentence_parts.tolist())
            )
