import json

import click

from lexparse.cli import options
from lexparse.evaluation.comparison import compare, comparison_report
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import source_name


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
    if len(heads) == 2 and "-" not in files:
        sides = [read_annotated(files, "brackets", head_choice(method)) for method in heads]
        sources = heads[0], heads[1]
    elif len(files) == 2 and len(heads) < 2:
        sides = [read_annotated(path, None, head_choice(heads[0] if heads else None)) for path in files]
        sources = source_name(files[0]), source_name(files[1])
    else:
        raise click.UsageError("give two files, or bracketed files and --heads twice")
    result = compare(sides[0], sides[1], sources, examples)
    click.echo(json.dumps(result, indent=2, ensure_ascii=False) if as_json else comparison_report(result))
