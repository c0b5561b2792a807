import json
from typing import Any

import click

from lexparse.cli import options
from lexparse.models.guide.shapes import SIZES
from lexparse.pipeline.no_effect import warn_of_no_effect
from lexparse.tasks.checking import check, findings_table
from lexparse.util.files import open_output


@click.command("check")
@click.argument("files", nargs=-1, required=True, metavar="TREEBANK...")
@click.option("-m", "--model", metavar="MODEL", help="The judge. Without it, models are trained on folds.")
@click.option("-n", "--count", type=click.IntRange(min=1), metavar="N", help="List only the N least likely arcs.")
@click.option("--folds", type=click.IntRange(min=2), default=5, show_default=True, help="How many, without -m.")
@click.option("--size", type=click.Choice(list(SIZES)), default="small", show_default=True, help="Of their models.")
@click.option("--json", "as_json", is_flag=True, help="Write a JSON list, not tab-separated values.")
@options.output
@options.heads
@options.encoding
def command(files: tuple[str, ...], output: str, as_json: bool, **choices: Any) -> None:
    """List the annotated arcs that a model finds least likely, with its own choice beside each."""
    for name in ("folds", "size") if choices["model"] else ():
        if options.is_typed(name):
            warn_of_no_effect(name, "with -m, since nothing is trained")
    with open_output(output) as stream:
        findings = check(files, progress=True, **choices)
        lines = [json.dumps(findings, indent=2, ensure_ascii=False)] if as_json else findings_table(findings)
        stream.writelines(f"{line}\n".encode(errors="replace") for line in lines)
