from typing import Any

import click

from lexparse.cli import options
from lexparse.tasks.selecting import select


@click.command("select")
@options.files
@click.option("-n", "--count", type=click.IntRange(min=1), default=200, show_default=True, help="Sentences to choose.")
@options.model
@options.output
@options.input_format
@click.option("--text-field", metavar="NAME", help="The field with a record's text; found by its name by default.")
@options.threads
@options.encoding
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Choose the sentences of FILES that are most worth correcting, and write them parsed, as CoNLL-U.

    The best come first. Each word has HeadProb in its MISC column, and a doubtful one also Doubtful=Yes.
    """
    if (written := select(files, output, **choices)) < choices["count"]:
        click.echo(f"The input has only {written} different sentences.", err=True)
