from typing import Any

import click

from lexparse.cli import options
from lexparse.cli.no_effect import warn_if_given
from lexparse.io.formats.governors import GOVERNOR_FORMATS
from lexparse.parser import pipeline_for
from lexparse.tasks.governor_files import GovernorJob
from lexparse.trees.governor import CUTOFF


@click.command("governors")
@options.files
@options.model
@options.grammar(required=False)
@options.output
@options.threads
@options.input_format
@options.tags
@options.search
@options.probabilities
@click.option(
    "--to",
    "output_format",
    type=click.Choice(GOVERNOR_FORMATS),
    default="table",
    help="By default that of the output's extension, or table.",
)
@click.option(
    "--cutoff", type=click.FloatRange(0, 1), default=CUTOFF, show_default=True, help="The least expectation shown."
)
@click.option("--relations", metavar="FILE|labels", help="Pool by this table, or into a model's dependency labels.")
@click.option("--chunks", metavar="NP,VP|*", help="Show which words head chunks of these categories, not governors.")
@click.option("--sum", "is_summed", is_flag=True, help="Add up the rows of all sentences into expected counts.")
@options.records
@options.streaming
@options.encoding
def command(
    files: tuple[str, ...],
    model: str | None,
    output: str,
    threads: int | None,
    input_format: str | None,
    tags: str,
    search: str,
    probabilities: str,
    output_format: str,
    cutoff: float,
    relations: str | None,
    chunks: str | None,
    is_summed: bool,
    on_error: str,
    rejects: str | None,
    **grammar_files: Any,
) -> None:
    """Show each word's expected governors over all trees of its sentence.

    With --grammar, the input is one sentence a line unless --from says otherwise.
    """
    if chunks is not None and relations is not None:
        raise click.UsageError("--relations pools governors, and --chunks shows none")
    output_format = options.output_format_of(output_format, output, GOVERNOR_FORMATS)
    job = GovernorJob(files, input_format, cutoff, relations, chunks, threads, output, output_format, is_summed)
    if grammar_files["grammar"] is None:
        if options.given(grammar_files):
            raise click.UsageError("--heads, --lexicon and --weights belong to --grammar")
        pipeline = pipeline_for(model)
        parse_options = pipeline.parse_options(tags, search, probabilities, uses_probabilities=True)
        if skipped := job.run_model(pipeline, parse_options, on_error, rejects):
            click.echo(f"Bad sentences skipped: {skipped}", err=True)
        return
    if model is not None:
        raise click.UsageError("give a model or a grammar, not both")
    if relations == "labels":
        raise click.UsageError("only a model has labels; for a grammar, --relations takes a table")
    warn_if_given(("tags", "search", "probabilities", "on_error", "rejects"), "with --grammar: it is for a model")
    job.run_grammar(options.grammar_of(**grammar_files), rejects)
