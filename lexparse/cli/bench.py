import json

import click

from lexparse.cli import options
from lexparse.cli.tasks.timing import measure, slowdown

SLOWER = 3  # the exit code; 1 and 2 are errors


@click.command("bench")
@click.argument("file", type=click.Path(exists=True, dir_okay=False))
@click.option("-m", "--model", required=True, metavar="MODEL", help="A file made by `lexparse train`.")
@options.input_format
@options.tags
@click.option("--threads", type=click.IntRange(min=1), default=1, show_default=True)
@click.option("--rounds", type=click.IntRange(min=1), default=5, show_default=True, help="The fastest counts.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, which --compare reads.")
@click.option(
    "--compare",
    type=click.Path(exists=True, dir_okay=False),
    help=f"Exit with {SLOWER} if slower than this saved result.",
)
@click.option(
    "--tolerance", type=click.FloatRange(min=0), default=0.3, show_default=True, help="The share of extra time allowed."
)
@options.encoding
def command(
    file: str,
    model: str,
    input_format: str | None,
    tags: str,
    threads: int,
    rounds: int,
    as_json: bool,
    compare: str | None,
    tolerance: float,
) -> None:
    """Time a model on FILE."""
    result = measure(model, file, input_format, tags, threads, rounds)
    if as_json:
        click.echo(json.dumps(result, indent=2))
    else:
        stages = {f"microseconds_per_word: {name}": value for name, value in result["microseconds_per_word"].items()}
        for name, value in (result | stages).items():
            if not isinstance(value, dict | None):
                click.echo(f"{name.replace('_', ' '):44}{format(value, ',.2f' if isinstance(value, float) else '')}")
    if compare:
        factor = slowdown(result, compare)
        click.echo(
            f"A word takes {factor:.2f} times as long as in {compare}; the limit is {1 + tolerance:.2f}.", err=True
        )
        if factor > 1 + tolerance:
            raise SystemExit(SLOWER)
