from typing import Any

import click

from lexparse.cli import options
from lexparse.parser import DECODERS, MOST_TREES
from lexparse.results import OUTPUT_FORMATS


@click.command("parse")
@options.files
@options.model
@options.output
@options.threads
@options.input_format
@click.option("--to", "output_format", type=click.Choice(OUTPUT_FORMATS), default="conllu", show_default=True)
@options.tags
@click.option("--confidence", is_flag=True, help="Write each head's probability into MISC, as HeadProb.")
@click.option("--nbest", type=click.IntRange(1, MOST_TREES), metavar="K", help="Write each sentence's K best trees.")
@click.option(
    "--decode",
    type=click.Choice(DECODERS),
    default="best",
    show_default=True,
    help="The best tree, or that with the most expected correct heads.",
)
@click.option("--dictionary", metavar="FILE", help="The tags that unknown words may have.")
@click.option("--exhaustive", is_flag=True, help="Search without pruning. Very slow.")
def command(files: tuple[str, ...], model: str | None, output: str, **choices: Any) -> None:
    """Tag and parse the sentences of FILES, or of standard input."""
    options.parser_of(model).parse_files(files, output, **choices)
