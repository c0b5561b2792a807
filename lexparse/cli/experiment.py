import json
from pathlib import Path
from typing import Any

import click

from lexparse.cli import options
from lexparse.search.settings import BEAM
from lexparse.tasks.experiments.report import TITLES, report_text, save_report
from lexparse.tasks.experiments.running import run_experiments
from lexparse.util.files import check_writable


@click.command("experiment")
@click.argument("train")
@click.argument("dev")
@click.option("-o", "--output", type=Path, metavar="DIR", help="Also write experiment.txt, .json and .svg here.")
@options.as_json
@click.option(
    "--only", "parts", type=click.Choice(list(TITLES)), multiple=True, default=list(TITLES), help="One table."
)
@click.option(
    "--tags",
    type=click.Choice(["machine", "gold"]),
    default="machine",
    show_default=True,
    help="A tagger's tags for training and unknown words, as in the report, or gold tags throughout.",
)
@click.option("--dictionary", metavar="FILE", help="The tags that unknown words may have.")
@click.option("--size", type=click.IntRange(min=1), default=58, show_default=True, help="Of the clustered tagsets.")
@click.option("--beam", type=click.FloatRange(min=0), default=BEAM, show_default=True, help="Of the chart, in nats.")
@click.option("--processes", type=click.IntRange(min=1), help="All cores by default.")
@options.heads
@options.style
@options.encoding
def command(train: str, dev: str, output: Path | None, as_json: bool, **choices: Any) -> None:
    """Repeat the experiments of Collins et al. (1998): train on TRAIN, and score on DEV."""
    if output:
        output.mkdir(parents=True, exist_ok=True)
        check_writable(output / "experiment.json")
    results = run_experiments(train, dev, **choices)
    if output:
        save_report(results, output)
    click.echo(json.dumps(results, indent=2) if as_json else report_text(results))
