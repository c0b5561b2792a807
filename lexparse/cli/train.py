from typing import Any

import click

from lexparse.cli import options
from lexparse.files import check_writable
from lexparse.training import SYSTEMS, train


@click.command("train")
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@click.option("--dev", metavar="FILE", help="Held-out trees, to fit weights on and report scores for.")
@click.option("--system", type=click.Choice(SYSTEMS), default=SYSTEMS[0], show_default=True)
@options.style
@options.switches
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Train a model on treebank FILES.

    The options from --tagset on are the grammar's switches. Each overrules the system's own choice.
    """
    check_writable(output)
    train(files, progress=True, **options.given(choices)).save(output)
    click.echo(f"Wrote {output}", err=True)
