"""Three ideas from the future work of Collins et al. (1999), tried on the `collins` system with gold tags."""

from pathlib import Path
from unittest.mock import patch

import lexparse
from benchmarks.common import BUILD, arguments, print_table, treebanks
from lexparse.io.formats.conll import batch_of_trees
from lexparse.training import read_trees
from lexparse.trees.phrases import Phrases
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Tree

COMPLEMENTS = ("Sb", "Obj", "Pnom", "nsubj", "obj", "iobj", "ccomp", "xcomp")


def with_frames(tree: Tree, style: Style, switches: Switches) -> Phrases:
    """Each modifier of a verb sees its frame, as in Model 2. Unlike there, the frame is not used up or enforced."""
    heads, spines, levels = to_phrases(tree, style, switches)
    for word, spine in enumerate(spines, 1):
        if spine and spine[0] in ("VP", "VERBP"):
            arcs = enumerate(zip(heads, tree.labels, strict=True), 1)
            frame = {
                "<>"[other > word] + label for other, (head, label) in arcs if head == word and label in COMPLEMENTS
            }
            spines[word - 1] = (spine[0] + "".join(sorted(frame)), *(spine[1:] or spine))
    return Phrases(heads, spines, levels)


def as_lemmas(source: Path, name: str) -> Path:
    """Gold lemmas in place of the forms, which is the most that predicted ones could give."""
    trees = [tree._replace(forms=tree.lemmas) for tree in read_trees(source)]
    (BUILD / name).write_bytes(batch_of_trees(trees, name).text)
    return BUILD / name


def scored(name: str, train: Path, gold: Path, **switches: str) -> dict[str, object]:
    lexparse.train(train, system="collins", **switches).parse_files(gold, BUILD / "future.conllu", tags="given")
    return {"grammar": name, "UAS": lexparse.evaluate(gold, BUILD / "future.conllu")["uas"]}


def main() -> None:
    for name, train, gold, *_ in treebanks(arguments(__doc__).parse_args()):
        rows = [scored("as it is", train, gold), scored("lemmas", as_lemmas(train, "train"), as_lemmas(gold, "gold"))]
        with patch("lexparse.models.collins.model.to_phrases", with_frames):
            rows.append(scored("frames", train, gold))
        if name == "cs-fictree":
            rows.append(scored("more parts of the tag", train, gold, tagset="positions:1,2,4,5"))
        print_table(name, rows)


if __name__ == "__main__":
    main()
