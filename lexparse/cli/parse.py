from typing import Any

import click

from lexparse.cli import options
from lexparse.parser import Parser, pipeline_for


@click.command("parse")
@options.files
@options.model
@options.output
@options.threads
@options.parsing
@click.option("--keep", is_flag=True, help="Keep what the input has annotated, and fill in each _ to suit it.")
@options.streaming
@options.encoding
def command(files: tuple[str, ...], model: Parser | str | None, output: str, **choices: Any) -> None:
    """Tag and parse the text, records or sentences of FILES, or of standard input."""
    if not options.is_typed("output_format"):
        del choices["output_format"]  # the output's extension decides
    if skipped := Parser(pipeline_for(model)).parse_files(files, output, **choices):
        click.echo(f"Bad sentences skipped: {skipped}", err=True)
