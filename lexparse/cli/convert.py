from typing import Any

import click

from lexparse.cli import options
from lexparse.io.formats.outputs import OUTPUT_FORMATS, format_by_name
from lexparse.tasks.conversion import convert
from lexparse.trees.switches import TREE_SWITCHES


@click.command("convert")
@options.files
@click.option(
    "--to", "output_format", type=click.Choice(OUTPUT_FORMATS), help="By default that of the output's extension."
)
@options.output
@options.input_format
@click.option("--mark-heads", is_flag=True, help="End each head child's label in -HD, for converting back.")
@options.normalize
@options.heads
@click.option("--transparent", is_flag=True, help="From brackets: each conjunct takes its coordination's governor.")
@options.style
@options.switches(TREE_SWITCHES)
@options.encoding
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Convert FILES, or standard input, between dependency trees and phrase trees.

    The options from --crossing on are the grammar's switches, which shape the phrase trees.
    """
    if not (choices["output_format"] or format_by_name(output, OUTPUT_FORMATS)):
        raise click.UsageError("name the format with --to, or with the output's extension")
    convert(files, output, **options.given(choices))
