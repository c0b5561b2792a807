"""Reading the treebanks that a model is trained on, and holding some of their trees out."""

import sys
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths, path_list, source_name
from lexparse.pipeline.partial_trees import partial_trees_of
from lexparse.trees.batch import Batch, Column
from lexparse.trees.partial import UNKNOWN, heads_to_keep
from lexparse.trees.style import Style
from lexparse.trees.treebank import Tree, heads_of, lacks_words
from lexparse.util.files import FilePath

_HELD_OUT_WORDS = 5000
_HELD_OUT_SHARE = 0.07  # at most
HELD_OUT_RUNS = 25  # held-out sentences are runs from all over, since neighbours share their words


class Treebank(NamedTuple):
    """Annotated sentences, both as they were read and as trees. A head that is `_` is UNKNOWN."""

    batches: list[Batch]
    trees: list[Tree]

    def check_roots(self, style: Style) -> None:
        """Raise an error at the second root of a sentence, if this style has only one."""
        for batch in self.batches:
            heads_to_keep(batch, style)


def fetched(paths: Sequence[FilePath], progress: bool) -> tuple[list[FilePath], dict[str, str]]:
    """Replace each `ud:NAME` by its training files, and also return their licences. Its dev file stays unseen."""
    training: list[FilePath] = []
    licences = {}
    for path in paths:
        if isinstance(path, str) and path.startswith("ud:"):
            from lexparse.io import downloading

            treebank = downloading.Treebank(path.removeprefix("ud:"))
            training += treebank.training_files(progress)
            treebank.dev_files(progress)  # for users to score on
            name = f"{path} {downloading.RELEASE}"
            licences[name] = treebank.licence
            if progress:
                print(f"{name} is in {treebank.folder}. Its licence: {treebank.licence}", file=sys.stderr)
        else:
            training.append(path)
    return training, licences


def read_batches(paths: Paths, heads: FilePath | None) -> list[Batch]:
    """Read annotated files. `heads` says how brackets get their dependencies. Having no sentence is an error."""
    paths = path_list(paths)
    batches = [batch for batch in read_annotated(paths, None, head_choice(heads)) if batch.word_count]
    if not batches:
        raise LexparseError(f"{', '.join(map(source_name, paths)) or 'no files'}: no sentences to learn from")
    return batches


def read_treebank(paths: Paths, heads: FilePath | None) -> Treebank:
    """Read whole or partial trees. A file without any head is an error, since it is hardly meant as a treebank."""
    batches = read_batches(paths, heads)
    with_heads = {batch.source for batch in batches if not batch.is_empty(Column.HEAD).all()}
    for batch in batches:
        if batch.source not in with_heads:
            heads_of(batch)  # raises, and names the line
    for source in dict.fromkeys(batch.source for batch in batches if lacks_words(batch)):
        cause = "most word forms are _, as in a treebank that comes without its text; a model learns no words from it"
        warnings.warn(f"{source}: {cause}", stacklevel=1)
    trees = [tree for batch in batches for tree in partial_trees_of(batch)]
    return Treebank(batches, trees)


def has_heads(tree: Tree) -> bool:
    return any(head != UNKNOWN for head in tree.heads)


def hold_out(trees: Sequence[Tree]) -> tuple[list[Tree], list[Tree]]:
    """Split trees into those to learn from and a few to fit on. The latter have at least one head each."""
    places = [index for index, tree in enumerate(trees) if has_heads(tree)]
    share = min(_HELD_OUT_SHARE, _HELD_OUT_WORDS / sum(len(trees[index].forms) for index in places))
    count = max(1, int(share * len(places)))
    runs = min(count, HELD_OUT_RUNS)
    starts = (np.arange(runs) + 0.5) * len(places) / runs
    held = {places[int(start) + step] for start in starts for step in range(count // runs)}
    return [tree for index, tree in enumerate(trees) if index not in held], [trees[index] for index in sorted(held)]
