"""Converting files between dependency trees and phrase trees."""

from lexparse.io.formats.brackets import format_tree
from lexparse.io.formats.conll import to_conllx
from lexparse.io.formats.outputs import sentence_writer
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths
from lexparse.trees.batch import Batch
from lexparse.trees.phrases import Node
from lexparse.trees.style import Style, detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.transforms import to_nested
from lexparse.trees.treebank import trees_of
from lexparse.util.files import FilePath, open_output


class Phrasing:
    """A file's phrase trees: its own, or those converted from its dependencies."""

    def __init__(self, style: str | None = None, **switches: bool | str) -> None:
        self._named, self._switches = style, Switches().changed(switches)
        self._style: Style | None = None

    def trees(self, batch: Batch) -> list[Node]:
        if batch.phrases:
            return batch.phrases.nested()
        if not (trees := trees_of(batch)):
            return []
        # From the first batch alone, so that files of any size stream.
        self._style = self._style or detect_style(trees, self._named)
        return [to_nested(tree, self._style, self._switches, self._switches.crossing) for tree in trees]


def convert(
    paths: Paths,
    output: FilePath,
    *,
    output_format: str,
    input_format: str | None = None,
    heads: FilePath | None = None,
    transparent: bool = False,
    mark_heads: bool = False,
    style: str | None = None,
    **switches: bool | str,
) -> None:
    batches, phrasing = (
        read_annotated(paths, input_format, head_choice(heads, transparent)),
        Phrasing(style, **switches),
    )
    with open_output(output) as stream, sentence_writer(stream, output_format) as write:
        for batch in batches:
            if output_format == "brackets":
                write("".join(f"{format_tree(top, mark_heads)}\n" for top in phrasing.trees(batch)).encode())
            else:
                write(to_conllx(batch.text) if output_format == "conllx" else batch.text)
