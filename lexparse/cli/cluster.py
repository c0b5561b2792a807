import click

from lexparse.cli import options
from lexparse.io.formats.tagsets import format_tagset
from lexparse.models.tagsets.clustering import METHODS, cluster_tags
from lexparse.training import read_trees
from lexparse.trees.style import detect_style
from lexparse.trees.treebank import Corpus
from lexparse.util.files import open_output


@click.command("cluster")
@options.files
@options.output
@click.option("--method", type=click.Choice(METHODS), default=METHODS[0], show_default=True)
@click.option("--size", type=click.IntRange(min=1), default=58, show_default=True, help="The number of classes.")
@options.heads
@options.encoding
def command(files: tuple[str, ...], output: str, method: str, size: int, heads: str | None) -> None:
    """Cluster the tags of treebank FILES into a tagset for `train --tagset`."""
    with open_output(output) as stream:
        trees = read_trees(files, heads)
        classes = cluster_tags(Corpus(trees), detect_style(trees, "other"), method, size)
        stream.write(format_tagset(classes).encode())
    click.echo(f"{len(classes)} tags in {len(set(classes.values()))} classes", err=True)
