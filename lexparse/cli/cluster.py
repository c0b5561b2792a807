import click

from lexparse.cli import options
from lexparse.models.tagsets.clustering import METHODS
from lexparse.tasks.clustering import make_tagset


@click.command("cluster")
@options.files
@options.output
@click.option("--method", type=click.Choice(METHODS), default=METHODS[0], show_default=True)
@click.option("--size", type=click.IntRange(min=1), default=58, show_default=True, help="The number of classes.")
@options.heads
@options.encoding
def command(files: tuple[str, ...], output: str, method: str, size: int, heads: str | None) -> None:
    """Cluster the tags of treebank FILES into a tagset for `train --tagset`."""
    classes = make_tagset(files, output, method=method, size=size, heads=heads)
    click.echo(f"{len(classes)} tags in {len(set(classes.values()))} classes", err=True)
