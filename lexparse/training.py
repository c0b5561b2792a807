"""From treebank files to a parser."""

from collections.abc import Callable

from lexparse.errors import LexparseError, check_choice
from lexparse.formats.decoding import source_name
from lexparse.formats.sources import Paths, path_list, read_annotated
from lexparse.parser import Parser
from lexparse.switches import BASELINE, Switches
from lexparse.systems.collins import train_collins
from lexparse.tagsets.reductions import with_chosen_tagset
from lexparse.trees.style import STYLES, detect_style
from lexparse.trees.treebank import Corpus, Tree, trees_of

SYSTEMS = ("collins", "collins-baseline")


def read_trees(paths: Paths) -> list[Tree]:
    paths = path_list(paths)
    trees = [tree for batch in read_annotated(paths) for tree in trees_of(batch)]
    if not trees:
        raise LexparseError(f"{', '.join(map(source_name, paths)) or 'no files'}: no sentences to learn from")
    return trees


def train(
    paths: Paths,
    *,
    system: str = "collins",
    style: str | None = None,
    progress: bool = False,
    **switches: bool | str,
) -> Parser:
    """Train on treebank files. `switches` are the grammar's, as in `lexparse train --help`."""
    check_choice("system", system, SYSTEMS)
    if style is not None:
        check_choice("style", style, STYLES)
    chosen = (BASELINE if system == "collins-baseline" else Switches()).changed(switches)
    corpus = Corpus(read_trees(paths))
    detected = detect_style(corpus.trees, style)
    model = train_collins(corpus, detected, with_chosen_tagset(chosen, detected, corpus))
    model.values["system"] = system
    return Parser(model)
