"""Making a reduced tagset from a treebank."""

from lexparse.errors import check_choice
from lexparse.io.formats.tagsets import format_tagset
from lexparse.io.streams.paths import Paths, sources_of
from lexparse.models.tagsets.clustering import METHODS, cluster_tags
from lexparse.training import read_trees
from lexparse.trees.style import detect_style
from lexparse.trees.treebank import Corpus
from lexparse.util.files import FilePath, open_output


def make_tagset(
    paths: Paths,
    output: FilePath,
    *,
    method: str = METHODS[0],
    size: int = 58,
    heads: FilePath | None = None,
    encoding: str | None = None,
) -> dict[str, str]:
    """Cluster a treebank's tags into a tagset for `train`, as `lexparse cluster` does.

    Args:
        paths: A file, folder or ZIP archive of trees, or several.
        output: The file to write. `-` is standard output.
        method: A name that `--method` takes.
        size: The number of classes.
        heads: For bracketed trees: the name of a head table, its file, or `structural`.
        encoding: Of the files; detected by default.

    Returns:
        Each tag's class.
    """
    check_choice("method", method, METHODS)
    with open_output(output) as stream:
        trees = read_trees(sources_of(paths, encoding), heads)
        classes = cluster_tags(Corpus(trees), detect_style(trees, "other"), method, size)
        stream.write(format_tagset(classes).encode())
    return classes
