from typing import Any

import click

from lexparse.cli import options
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.file_options import FileOptions, uses_probabilities
from lexparse.pipeline.options import chosen_search
from lexparse.util.extras import import_extra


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
@options.encoding
def command(
    files: tuple[str, ...], output: str, model: str | None, shard_size: float, input_format: str | None, **choices: Any
) -> None:
    """Parse large INPUT files, folders or URLs on a Dask cluster, into shards. A rerun does only what is missing."""
    cluster = {name: choices.pop(name) for name in ("compressed", "scheduler", "workers")}
    if cluster["scheduler"] and cluster["workers"]:
        raise click.UsageError("--workers is for the local cluster, not for --scheduler")
    if choices["output_format"] == "parquet":
        import_extra("pyarrow", "tables")
        if cluster["compressed"]:
            raise click.UsageError("Parquet is compressed already; leave out --gzip")
    for module in ("distributed", "fsspec"):
        import_extra(module, "dask")
    from lexparse.integrations.dask.access import Access
    from lexparse.integrations.dask.running import run_batch

    cluster["access"] = Access(choices.pop("storage_options"), choices.pop("retries"))
    cluster["rejects_path"] = choices.pop("rejects")
    pipeline = load_pipeline(model)
    parse_options = pipeline.parse_options(
        choices.pop("tags"),
        chosen_search(choices.pop("search"), choices.pop("exhaustive")),
        choices.pop("probabilities"),
        uses_probabilities(choices["confidence"], choices["decode"], choices["nbest"]),
        pipeline.dictionary(choices.pop("dictionary")),
        choices.pop("only"),
    )
    file_options = FileOptions(parse_options=parse_options, **choices)
    file_options.check()
    outcome = run_batch(
        pipeline, files, output, file_options, input_format=input_format, shard_bytes=int(shard_size * 1e6), **cluster
    )
    summary = f"Shards written: {outcome.written}, already there: {outcome.kept}, outdated: {outcome.outdated}"
    click.echo(summary + f"\nBad sentences skipped: {outcome.skipped}" * bool(outcome.skipped), err=True)
    if outcome.failures:
        raise click.ClickException("\n  ".join([f"failed: {len(outcome.failures)}", *outcome.failures]))
