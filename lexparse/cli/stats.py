import json

import click

from lexparse.cli import options
from lexparse.tasks.statistics import statistics, statistics_report


@click.command("stats")
@options.files
@click.option("-m", "--model", metavar="MODEL", help="Count the words that its training saw fewer than 5 times.")
@options.input_format
@options.heads
@click.option("--top", type=click.IntRange(min=0), default=20, show_default=True, help="Tags to list; 0 for all.")
@options.as_json
@options.encoding
def command(
    files: tuple[str, ...], model: str | None, input_format: str | None, heads: str | None, top: int, as_json: bool
) -> None:
    """Count the sentences, words, tags and crossing arcs of FILES."""
    result = statistics(files, model=model, input_format=input_format, heads=heads)
    click.echo(json.dumps(result, indent=2, ensure_ascii=False) if as_json else statistics_report(result, top))
