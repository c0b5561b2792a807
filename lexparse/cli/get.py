from typing import Any

import click

from lexparse.cli import options
from lexparse.cli.training_options import training_options
from lexparse.tasks.getting import get, listing


@click.command("get")
@click.argument("language", required=False)
@click.option("--again", is_flag=True, help="Train even if a model with these options is kept.")
@click.option("--raw", metavar="FILE|FOLDER", multiple=True, help="Text to make a student with, as `distill` does.")
@click.option("--words", type=click.IntRange(min=1), metavar="N", help="The most words of that text to label.")
@training_options
def command(language: str | None, again: bool, **choices: Any) -> None:
    """Download a treebank of LANGUAGE, train on it, and keep the model for `-m LANGUAGE`.

    LANGUAGE is a code (en), a name (czech) or a treebank (cs_fictree). Without it, this lists what is kept and
    what can be had. The other options are those of `train`.
    """
    if language is None:
        click.echo(listing())
        return
    given = {name: value for name, value in options.given(choices).items() if value not in ((), "guided")}
    get(language, again=again, progress=True, **given)
