from collections.abc import Iterator
from typing import Any

import click

from lexparse.cli import options
from lexparse.cli.sentences import answers, grammar_of
from lexparse.io.formats.governors import GOVERNOR_FORMATS, TSV_HEADER, Governors, format_governors
from lexparse.pipeline.files import file_governors
from lexparse.trees.governor import CUTOFF
from lexparse.util.files import open_output


@click.command("governors")
@options.files
@options.model
@options.grammar(required=False)
@options.output
@options.threads
@options.input_format
@options.tags
@click.option("--to", "output_format", type=click.Choice(GOVERNOR_FORMATS), default="table", show_default=True)
@click.option(
    "--cutoff", type=click.FloatRange(0, 1), default=CUTOFF, show_default=True, help="The least expectation shown."
)
@click.option("--relations", metavar="FILE|labels", help="Pool by this table, or into a model's dependency labels.")
@options.encoding
def command(
    files: tuple[str, ...],
    model: str | None,
    output: str,
    threads: int | None,
    input_format: str | None,
    tags: str,
    output_format: str,
    cutoff: float,
    relations: str | None,
    **grammar_files: Any,
) -> None:
    """Show each word's expected governors over all trees of its sentence.

    With --grammar, the input is one sentence a line unless --from says otherwise.
    """
    sentences: Iterator[tuple[list[str], Governors]]
    if grammar_files["grammar"] is None:
        if options.given(grammar_files):
            raise click.UsageError("--heads, --lexicon and --weights belong to --grammar")
        sentences = file_governors(options.pipeline_of(model), files, input_format, tags, cutoff, relations, threads)
    elif model is not None:
        raise click.UsageError("give a model or a grammar, not both")
    else:
        if relations == "labels":
            raise click.UsageError("only a model has labels; for a grammar, --relations takes a table")
        grammar = grammar_of(**grammar_files)
        grammar.governors([], relations=relations)  # so that a fault in the table is not laid at a sentence
        sentences = answers(
            grammar,
            files,
            input_format,
            threads,
            lambda words: grammar.governors(words, cutoff=cutoff, relations=relations),
            any,
        )
    with open_output(output) as stream:
        stream.write(TSV_HEADER.encode() * (output_format == "tsv"))
        for number, (words, governors) in enumerate(sentences, 1):
            stream.write(format_governors(output_format, number, words, governors).encode())
