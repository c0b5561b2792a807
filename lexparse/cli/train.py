from typing import Any

import click

from lexparse.cli import options
from lexparse.cli.training_options import training_options
from lexparse.training import train
from lexparse.util.files import check_writable


@click.command("train")
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@training_options
@options.encoding
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Train a model on treebank FILES. The name ud:en_ewt downloads that treebank of Universal Dependencies.

    The options from --tagset on are the grammar's switches. Each overrules the system's own choice.
    """
    check_writable(output)
    train(files, progress=True, **options.given(choices)).save(output)
    click.echo(f"Wrote {output}", err=True)
