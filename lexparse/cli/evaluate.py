import json

import click

from lexparse.evaluation import evaluate, score_table


@click.command("evaluate")
@click.argument("gold")
@click.argument("system")
@click.option("--heads", metavar="METHOD", help="Score brackets as dependencies, found as in convert.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(gold: str, system: str, as_json: bool, heads: str | None) -> None:
    """Score the trees of SYSTEM against those of GOLD, in percent."""
    scores = evaluate(gold, system, heads=heads)
    click.echo(json.dumps(scores, indent=2) if as_json else score_table(scores))
