import random
from dataclasses import fields

import pytest
from treebanks import batch_of, is_tree, random_heads, random_treebank, tree_of

from lexparse.errors import LexparseError
from lexparse.io.formats.brackets import format_tree
from lexparse.io.formats.penn import HeadChoice, read_penn
from lexparse.io.streams.chunks import Chunk
from lexparse.models.tagsets.reductions import reduction
from lexparse.trees.batch import Column
from lexparse.trees.phrases import nest
from lexparse.trees.projectivity import crossing_words, lifted
from lexparse.trees.style import Style, detect_style
from lexparse.trees.switches import BASELINE, Switches
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Tag, heads_of, trees_of, uncrossed

PRAGUE = Style("prague", True, False)
RELATIVE = "pes/NN/0 ,/Z:/4 který/P4/4 spí/VB/1"
LIST = "malý/AA/4 ,/Z:/4 pes/NN/4 a/J^/0 spí/VB/4 kde/Db/4"


def bracketed(tree, switches, style=PRAGUE):
    return format_tree(nest(to_phrases(tree, style, switches), tree.forms, [""] * len(tree.forms)))


@pytest.mark.parametrize(
    ("words", "changes", "expected"),
    [
        (RELATIVE, {}, "(NP pes (VP , který spí))"),
        (RELATIVE, {"relative_vp": True}, "(NP pes (VP , který (VP spí)))"),
        (RELATIVE, {"sbar": True}, "(NP pes (SBAR , který spí))"),
        (
            RELATIVE,
            {"relative_vp": True, "sbar": True, "leading_comma": True},
            "(NP pes (SBARX , (SBAR který (VP spí))))",
        ),
        ("malý/AA/2 který/P4/0", {"wh_tags": True}, "(WP malý který)"),
        (
            "na/RR/4 jehož/P1/3 psa/NN/1 vidí/VB/0",
            {"wh_phrases": True, "sbar": True},
            "(SBAR (WHPP na (WHNP jehož psa)) vidí)",
        ),
        ("dům/NN/0 ,/Z:/4 kde/Db/4 spí/VB/1", {"wh_adverbs": True}, "(NP dům (SB , kde (VP spí)))"),
        (LIST, {}, "(JP malý , pes a spí kde)"),
        (LIST, {"coordination": "rightmost"}, "(DP malý , pes a spí kde)"),
        (LIST, {"coordination": "next"}, "(VP malý , pes a spí kde)"),
        (LIST, {"coordination": "both"}, "(A+DP malý , pes a spí kde)"),
        (LIST, {"chains": True}, "(JP, malý , (JP pes a spí kde))"),
        ("pes/NN/2 ,/Z:/0 psa/NN/2", {"coordination": "next"}, "(ZP pes , psa)"),
        ("pes/NN/2 ,/Z:/0 psa/NN/2", {"coordination": "next", "punctuation_coordination": True}, "(NP pes , psa)"),
        (",/Z:/2 pes/NN/0 ,/Z:/2", {"leading_comma": True}, "(NPX , (NP pes ,))"),
        (",/Z:/2 pes/NN/0 ,/Z:/2", {"trailing_comma": True}, "(NPY (NP , pes) ,)"),
        ("(/Z:/3 malý/AA/3 pes/NN/0 )/Z:/3", {"brackets": True}, "(NP-BRACKETS -LRB- (NP malý pes) -RRB-)"),
        ('"/Z:/3 malý/AA/3 pes/NN/0 "/Z:/3', {"quotes": True}, '(NP-QUOTE " (NP malý pes) ")'),
        ("pes/NN/2 vidí/VB/0 psa/NN/2", {"binary": "left"}, "(VP (VP pes vidí) psa)"),
        ("pes/NN/2 vidí/VB/0 psa/NN/2", {"binary": "right"}, "(VP pes (VP vidí psa))"),
    ],
)
def test_worked_examples(words, changes, expected):
    assert bracketed(tree_of(words), BASELINE.changed(changes)) == f"(TOP {expected})"


def test_rules_for_prague_trees_leave_other_styles_alone():
    assert bracketed(tree_of(LIST), Switches(), Style("ud", True, True)) == "(TOP (JP malý , pes a spí kde))"


def single_changes():
    for switch in fields(Switches):
        for value in switch.metadata["choices"] or ((True, False) if isinstance(switch.default, bool) else ()):
            yield {switch.name: value}


@pytest.mark.parametrize("change", list(single_changes()), ids=str)
def test_dependencies_survive_the_way_through_brackets(change):
    batch = batch_of(random_treebank(3, sentences=60, longest=16))
    for switches in (BASELINE.changed(change), Switches().changed(change)):
        tops = [
            nest(to_phrases(tree, PRAGUE, switches), tree.forms, [tag.xpos for tag in tree.tags])
            for tree in trees_of(batch)
        ]
        text = "".join(format_tree(top, mark_heads=True) + "\n" for top in tops)
        back = read_penn(Chunk(text.encode(), "test", 1), HeadChoice())
        assert heads_of(back).tolist() == heads_of(batch).tolist()
        assert back.column(Column.FORM) == batch.column(Column.FORM)


def test_crossing_arcs_are_lifted_or_reordered():
    tree = tree_of("psa/NN/3 chce/VB/0 vidět/Vf/2")
    assert uncrossed(tree, "lift").heads == [2, 0, 2]
    reordered = uncrossed(tree, "reorder")
    assert (reordered.forms, reordered.heads) == (["chce", "psa", "vidět"], [0, 3, 1])
    rng = random.Random(0)
    for _ in range(100):
        heads = lifted(random_heads(9, rng, projective=False))
        spans = [sorted(arc) for arc in enumerate(heads, 1)]
        assert is_tree(heads) and not crossing_words(heads)
        assert not any(one[0] < other[0] < one[1] < other[1] for one in spans for other in spans)


@pytest.mark.parametrize(
    ("tagset", "noun", "verb"),
    [
        ("main", "N", "V"), ("detailed", "NN", "VB"), ("main-case", "N4", "V-"), ("two-letter", "N4", "VB"),
        ("positions:1,3,4", "NFS", "V-P"), ("upos", "NOUN", "VERB"), ("upos-case", "NOUN|Case=Acc", "VERB"),
    ],
)  # fmt: skip
def test_tagsets(tagset, noun, verb):
    reduce = reduction(PRAGUE, Switches(tagset=tagset))
    assert reduce(Tag("NOUN", "NNFS4-----A----", "Case=Acc|Number=Sing")) == noun
    assert reduce(Tag("VERB", "VB-P---3P-AA---", "_")) == verb


def test_prague_tagsets_are_refused_for_other_tags():
    with pytest.raises(LexparseError, match="needs Prague positional tags"):
        reduction(Style("ud", False, True), Switches(tagset="two-letter"))


def test_prague_tags_do_not_imply_prague_trees():
    text = random_treebank(0)
    assert detect_style(trees_of(batch_of(text))) == PRAGUE
    as_ud = trees_of(batch_of(text.replace("Atr", "nmod").replace("Pred", "root")))
    assert detect_style(as_ud) == Style("ud", True, True)
    assert detect_style(as_ud, "prague") == PRAGUE
