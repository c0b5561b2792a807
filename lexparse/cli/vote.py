import click

from lexparse.cli import options
from lexparse.tasks.voting import vote


@click.command("vote")
@click.argument("files", nargs=-1, required=True)
@options.output
@click.option("--weights", metavar="W,W,…", default="", help="One for each file; equal by default.")
@click.option("--projective", is_flag=True, help="Allow no crossing arcs.")
@options.encoding
def command(files: tuple[str, ...], output: str, weights: str, projective: bool) -> None:
    """Combine several parses of the same words. Ties go to the earlier of the FILES."""
    try:
        numbers = [float(weight) for weight in weights.split(",") if weights]
    except ValueError:
        raise click.BadParameter("expected numbers with commas between them", param_hint="--weights") from None
    vote(files, output, weights=numbers, projective=projective)
