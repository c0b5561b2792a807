import json

import click

from lexparse.cli import options
from lexparse.evaluation.comparison import comparison_report
from lexparse.tasks.comparing import NothingToCompare, compare


@click.command("compare")
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--heads", multiple=True, metavar="METHOD", help="For brackets, as in convert. Twice, to compare two methods."
)
@click.option("--examples", type=click.IntRange(min=0), default=3, show_default=True, help="For each construction.")
@options.as_json
@options.encoding
def command(files: tuple[str, ...], heads: tuple[str, ...], examples: int, as_json: bool) -> None:
    """Show how far the dependency trees of two FILES agree.

    With --heads twice, any number of bracketed FILES are converted both ways, and the results compared.
    """
    try:
        result = compare(files, heads=heads, examples=examples)
    except NothingToCompare:
        raise click.UsageError("give two files, or bracketed files and --heads twice") from None
    click.echo(json.dumps(result, indent=2, ensure_ascii=False) if as_json else comparison_report(result))
