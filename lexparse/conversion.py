"""Converting files between dependency trees and phrase trees."""

from lexparse.files import FilePath, open_output
from lexparse.formats.brackets import format_tree
from lexparse.formats.conll import to_conllx
from lexparse.formats.paths import Paths
from lexparse.formats.sources import head_choice, read_annotated
from lexparse.switches import Switches
from lexparse.trees.style import detect_style
from lexparse.trees.transforms import to_nested
from lexparse.trees.treebank import trees_of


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
    chosen, detected = Switches().changed(switches), None
    with open_output(output) as stream:
        for batch in read_annotated(paths, input_format, head_choice(heads, transparent)):
            if output_format != "brackets":
                stream.write(to_conllx(batch.text) if output_format == "conllx" else batch.text)
            elif batch.phrases:
                stream.write("".join(f"{format_tree(top, mark_heads)}\n" for top in batch.phrases.nested()).encode())
            elif trees := trees_of(batch):
                # From the first batch alone, so that files of any size stream.
                detected = detected or detect_style(trees, style)
                for tree in trees:
                    top = to_nested(tree, detected, chosen, chosen.crossing)
                    stream.write(f"{format_tree(top, mark_heads)}\n".encode())
