from typing import Any

import click

from lexparse.cli import options
from lexparse.files import check_writable
from lexparse.guide.shapes import SIZES
from lexparse.training import SYSTEMS, train


@click.command("train")
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@click.option("--dev", metavar="FILE", help="Held-out trees, to fit weights on and report scores for.")
@click.option("--system", type=click.Choice(SYSTEMS), default=SYSTEMS[0], show_default=True)
@click.option("--size", type=click.Choice(list(SIZES)), help="Of a guided model: trades speed for accuracy.")
@click.option("--epochs", type=click.IntRange(min=1), help="Passes of the guide; by default, suited to the data.")
@click.option("--seed", type=click.IntRange(min=0), help="Of the guide's random start; 0 by default.")
@options.heads
@options.style
@options.switches
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Train a model on treebank FILES.

    The options from --tagset on are the grammar's switches. Each overrules the system's own choice.
    """
    check_writable(output)
    train(files, progress=True, **options.given(choices)).save(output)
    click.echo(f"Wrote {output}", err=True)
