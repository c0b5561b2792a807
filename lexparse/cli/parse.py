from typing import Any

import click

from lexparse.cli import options
from lexparse.results import OUTPUT_FORMATS
from lexparse.systems.base import TAG_SOURCES


@click.command("parse")
@options.files
@options.model
@options.output
@options.threads
@options.input_format
@click.option("--to", "output_format", type=click.Choice(OUTPUT_FORMATS), default="conllu", show_default=True)
@click.option(
    "--tags",
    type=click.Choice(TAG_SOURCES),
    default="predict",
    show_default=True,
    help="Predict all tags, trust the input's, or trust them for unknown words only.",
)
@click.option("--dictionary", metavar="FILE", help="The tags that unknown words may have.")
@click.option("--exhaustive", is_flag=True, help="Search without pruning. Very slow.")
def command(files: tuple[str, ...], model: str | None, output: str, **choices: Any) -> None:
    """Tag and parse the sentences of FILES, or of standard input."""
    options.parser_of(model).parse_files(files, output, **choices)
