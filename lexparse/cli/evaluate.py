import json
from typing import Any

import click

from lexparse.cli import options
from lexparse.evaluation.breakdowns import BREAKDOWNS, GENRE_PATTERN
from lexparse.evaluation.evaluate import evaluate, score_table, shortfalls
from lexparse.pipeline.no_effect import warn_of_no_effect

TOO_LOW = 3  # the exit code; 1 and 2 are errors


def _thresholds(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> list[tuple[str, float]]:
    try:
        return [(name.lower(), float(value)) for name, value in (text.split("=") for text in texts)]
    except ValueError:
        raise click.BadParameter("expected a score and a number, such as uas=85") from None


@click.command("evaluate")
@click.argument("gold")
@click.argument("system_file", metavar="SYSTEM")
@click.option("--heads", metavar="METHOD", help="Score brackets as dependencies, found as in convert.")
@click.option("--by", type=click.Choice(BREAKDOWNS), multiple=True, help="Add the scores of each such group.")
@click.option("--genre-pattern", default=GENRE_PATTERN, metavar="REGEX", help="Finds the genre in a sentence's id.")
@click.option("--against", metavar="OTHER", help="Test the difference from a second system's file.")
@click.option(
    "--min", "least", multiple=True, callback=_thresholds, metavar="SCORE=N", help=f"Exit with {TOO_LOW} below this."
)
@options.as_json
@options.encoding
def command(gold: str, system_file: str, as_json: bool, least: list[tuple[str, float]], **choices: Any) -> None:
    """Score the trees of SYSTEM against those of GOLD, in percent."""
    scores = evaluate(gold, system_file, **choices)
    names = [name for name, value in scores.items() if not isinstance(value, dict)]
    for name in (name for name, _ in least if name not in names):
        raise click.BadParameter(f"there is no score {name!r}; choose from {', '.join(names)}", param_hint="--min")
    click.echo(json.dumps(scores, indent=2) if as_json else score_table(scores))
    for name in (name for name, _ in least if scores[name] is None):
        warn_of_no_effect("min", f"on {name}, which has no score here")
    if missed := shortfalls(scores, least):
        click.echo("\n".join(missed), err=True)
        raise SystemExit(TOO_LOW)
