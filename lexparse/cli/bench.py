import json
from functools import partial

import click

from lexparse.cli import options
from lexparse.tasks.timing import confirmed_slowdown, measure
from lexparse.tasks.turns import slowdown_against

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
    "--against-python",
    metavar="PYTHON",
    help=f"Exit with {SLOWER} if slower than the lexparse that this interpreter has, timed in turns.",
)
@click.option("--against-model", metavar="MODEL", help=f"Exit with {SLOWER} if slower than this model, timed in turns.")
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
    against_python: str | None,
    against_model: str | None,
    tolerance: float,
) -> None:
    """Time a model on FILE."""
    measured = partial(measure, model, file, input_format, tags, threads, rounds)
    result = measured()
    if as_json:
        click.echo(json.dumps(result, indent=2))
    else:
        stages = {f"microseconds_per_word: {name}": value for name, value in result["microseconds_per_word"].items()}
        for name, value in (result | stages).items():
            if not isinstance(value, dict | None):
                click.echo(f"{name.replace('_', ' '):44}{format(value, ',.2f' if isinstance(value, float) else '')}")

    limit, factors = 1 + tolerance, {}
    if compare:
        factors[f"in {compare}"], is_timed = confirmed_slowdown(result, compare, measured, limit)
        if not is_timed:
            click.echo(f"{compare} is from another processor, so only counts of work are compared.", err=True)
    if others := " and ".join(filter(None, (against_python, against_model))):
        factors[f"with {others}"] = slowdown_against(
            model, file, against_python, against_model, limit, input_format=input_format, tags=tags, threads=threads
        )
    for other, factor in factors.items():
        click.echo(f"A word takes {factor:.2f} times as long as {other}; the limit is {limit:.2f}.", err=True)
    if any(factor > limit for factor in factors.values()):
        raise SystemExit(SLOWER)
