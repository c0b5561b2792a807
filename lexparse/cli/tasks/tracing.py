"""Malt's steps on the sentences of files."""

from collections.abc import Iterator
from itertools import pairwise

from lexparse.io.streams.paths import Paths
from lexparse.errors import OptionError
from lexparse.io.formats.sources import read_annotated
from lexparse.parser import Parser
from lexparse.models.baselines.transitions import oracle, trace
from lexparse.pipeline.systems.base import ParseOptions
from lexparse.trees.batch import Column
from lexparse.trees.treebank import trees_of


def traces(paths: Paths, input_format: str | None, guide: Parser | str) -> Iterator[list[str]]:
    """The lines for each sentence. `guide` is a parser, or the name of an oracle."""
    if isinstance(guide, Parser) and guide.system != "malt":
        raise OptionError(f"only malt has transitions to trace, and this model is {guide.system}")
    batches = (
        read_annotated(paths, input_format)
        if isinstance(guide, str)
        else (job() for job in guide._jobs(paths, input_format))
    )
    for batch in batches:
        if isinstance(guide, str):
            yield from (list(trace(tree.forms, oracle(tree.heads, guide))) for tree in trees_of(batch))
        elif batch.word_count:
            analysis, words = guide._system.analyse(batch, ParseOptions()), batch.column(Column.FORM)
            transitions = iter(analysis.search.transitions)
            yield from (list(trace(words[start:end], transitions)) for start, end in pairwise(analysis.sentence_parts.tolist()))
