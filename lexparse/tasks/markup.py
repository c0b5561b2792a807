"""Expected governors and chunk heads of whole files, from a model or from a user's grammar."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from lexparse.errors import OptionError
from lexparse.io.formats.markup import Marked, expected_counts, ranked_counts
from lexparse.io.formats.skipping import Rejects
from lexparse.io.streams.paths import Paths, sources_of
from lexparse.parser import Parser, pipeline_for
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_markup import file_markup
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.grammar_answers import answers
from lexparse.trees.governor import CUTOFF
from lexparse.util.files import FilePath

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar


def sum_governors(
    paths: Paths,
    *,
    model: "Parser | Grammar | FilePath | None" = None,
    cutoff: float = CUTOFF,
    relations: FilePath | None = None,
    chunks: str | None = None,
    input_format: str | None = None,
    threads: int | None = None,
    encoding: str | None = None,
) -> list[dict[str, Any]]:
    """Add up the expected governors of all words in files, as `lexparse governors --sum` does.

    Args:
        paths: Anything that `Parser.parse_files` reads. For a grammar, a sentence a line.
        model: A parser, a model's name or a grammar. By default the starter.
        cutoff: The least expectation that is counted.
        relations: Pools the governors: by a table's file, or with `"labels"` into the model's dependency labels.
        chunks: Count the heads of chunks of these categories, such as `"NP,VP"`, in place of governors.
        input_format: A name that `--from` takes; detected by default.
        threads: How many to use; all cores by default.
        encoding: Of the files; detected by default.

    Returns:
        The rows that `--to jsonl` writes, each with its `expected_count`, the most frequent first.
    """
    from lexparse.cfg.grammar import Grammar

    if chunks is not None and relations is not None:
        raise OptionError("relations pool governors, and chunks show none")
    files = sources_of(paths, encoding)
    if isinstance(model, Grammar):
        sentences = grammar_markup(model, files, input_format, cutoff, relations, chunks, threads)
    else:
        sentences = model_markup(pipeline_for(model), files, input_format, cutoff, relations, chunks, threads)
    return list(ranked_counts(expected_counts(sentences, chunks is not None), chunks is not None))


def model_markup(
    pipeline: Pipeline,
    files: Paths,
    input_format: str | None,
    cutoff: float,
    relations: FilePath | None,
    chunks: str | None,
    threads: int | None,
    options: ParseOptions | None = None,
    rejects: Rejects | None = None,
    reads_comments: bool = False,
) -> Iterator[Marked]:
    """Yield each sentence with its words' governors under a model, or with the `chunks` that they head."""
    find = pipeline.governor_finder(cutoff, relations) if chunks is None else pipeline.chunk_head_finder(cutoff, chunks)
    jobs = pipeline.jobs(files, input_format)
    return file_markup(jobs, options or ParseOptions(), find, threads, rejects, reads_comments)


def grammar_markup(
    grammar: "Grammar",
    files: Paths,
    input_format: str | None,
    cutoff: float,
    relations: FilePath | None,
    chunks: str | None,
    threads: int | None,
) -> Iterator[Marked]:
    """Yield each sentence with its words' governors under a grammar, or with the `chunks` that they head."""
    ask: Callable[[list[str]], Any]
    if chunks is not None:
        from lexparse.cfg.chunk_heads import ChunkHeadFinder

        ask = ChunkHeadFinder(grammar, chunks, cutoff)
    else:
        grammar.governors([], relations=relations)  # so that a fault in the table is not laid at a sentence
        ask = partial(grammar.governors, cutoff=cutoff, relations=relations)
    found: Iterator[tuple[list[str], Any]] = answers(grammar, files, input_format, threads, ask, any)
    return (Marked(*answer) for answer in found)
