from typing import Any

import click

from lexparse.cli import options
from lexparse.integrations.dask.batch import conflict_of, parse_in_shards


@click.command("batch")
@click.argument("files", metavar="INPUT...", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder for the shards, or an fsspec URL.")
@options.model
@click.option("--scheduler", metavar="ADDRESS", help="Of a Dask cluster, such as tcp://HOST:8786.")
@click.option("--workers", type=click.IntRange(min=1), help="Of the local cluster; one for each core by default.")
@click.option(
    "--shard-size", type=click.FloatRange(0.001, 16), default=4, show_default=True, metavar="MB", help="Of input."
)
@click.option("--gzip", "compressed", is_flag=True, help="Compress the shards.")
@click.option(
    "--storage-option",
    "storage_options",
    multiple=True,
    metavar="KEY=VALUE",
    help="For the storage behind URLs, such as s3.anon=true or output.s3.profile=work. May be repeated.",
)
@click.option(
    "--retries", type=click.IntRange(0, 100), default=4, show_default=True, help="After a failure that may pass."
)
@options.parsing
@click.option("--keep", is_flag=True, help="Keep what the input has annotated, and fill in each _ to suit it.")
@options.encoding
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Parse large INPUT files, folders or URLs on a Dask cluster, into shards. A rerun does only what is missing."""
    if conflict := conflict_of(*(choices[name] for name in ("scheduler", "workers", "output_format", "compressed"))):
        raise click.UsageError(conflict)
    outcome = parse_in_shards(files, output, **choices)
    summary = f"Shards written: {outcome.written}, already there: {outcome.kept}, outdated: {outcome.outdated}"
    click.echo(summary + f"\nBad sentences skipped: {outcome.skipped}" * bool(outcome.skipped), err=True)
    if outcome.failures:
        raise click.ClickException("\n  ".join([f"failed: {len(outcome.failures)}", *outcome.failures]))
