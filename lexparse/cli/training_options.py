"""The options of training, which `train` and `get` share."""

from collections.abc import Callable

import click

from lexparse.cli import options
from lexparse.models.baselines.transitions import ORACLES
from lexparse.models.guide.shapes import SIZES
from lexparse.pipeline.systems.table import LINEAR_SYSTEMS, SYSTEMS

_OPTIONS = (
    click.option("--dev", metavar="FILE", help="Held-out trees, to fit weights on and report scores for."),
    click.option("--system", type=click.Choice(SYSTEMS), default=SYSTEMS[0], show_default=True),
    click.option("--size", type=click.Choice(list(SIZES)), help="Of a guided model: trades speed for accuracy."),
    click.option("--epochs", type=click.IntRange(min=1), help="Passes over the trees, for guided, mst and malt."),
    click.option("--seed", type=click.IntRange(min=0), help="Of training's random choices; 0 by default."),
    click.option(
        "--vectors", metavar="NAME|FILE", help="Static vectors: a Hugging Face model, or a text file of words."
    ),
    click.option("--encoder", metavar="NAME", help="Read this Hugging Face model's states: most accurate, but slow."),
    click.option(
        "--silver", metavar="FILE|FOLDER", multiple=True, help="Also learn from these parses. May be repeated."
    ),
    click.option("--templates", metavar="FILE", help="The features of mst or malt; see `lexparse templates`."),
    click.option(
        "--stack", type=click.Choice(LINEAR_SYSTEMS), help="Give mst or malt this parser's trees as features."
    ),
    click.option("--projective", is_flag=True, default=None, help="mst or malt makes no crossing arcs."),
    click.option("--beam", type=click.IntRange(min=1), help="Of malt; 8 by default, and 1 is greedy."),
    click.option("--oracle", type=click.Choice(ORACLES), help="Of malt; lazy by default."),
    options.heads,
    options.style,
    options.switches(),
)


def training_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
