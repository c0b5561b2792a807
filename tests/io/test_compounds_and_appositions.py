"""Two constructions that a bracket's shape hides: Chinese compound verbs, and appositions."""

import pytest

from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.tasks.conversion import convert
from lexparse.training import read_trees
from lexparse.trees.treebank import trees_of


def arcs(write, text, method, transparent=False):
    """Each word's head and label."""
    [batch] = read_annotated(write("trees", text), None, head_choice(method, transparent))
    [tree] = trees_of(batch)
    heads = [["ROOT", *tree.forms][head] for head in tree.heads]
    return dict(zip(tree.forms, zip(heads, tree.labels, strict=True), strict=True))


@pytest.mark.parametrize("rest", ["(AS 过) (NP (NN 书))", "(NP (NN 书))", "(AS 过)"])
@pytest.mark.parametrize(
    ("compound", "head"),
    [
        ("(VRD (VV 读) (VV 完))", "读"),
        ("(VCD (VV 编辑) (VV 出版))", "编辑"),
        ("(VSB (VV 排队) (VV 购买))", "购买"),
        ("(VNV (VV 喜) (AD 不) (VV 喜欢))", "喜"),
        ("(VPT (VV 看) (DER 得) (VV 懂))", "看"),
        ("(VCP (VV 看作) (VC 是))", "看作"),
        ("(VRD (VCD (VV 编辑) (VV 出版)) (VV 完))", "编辑"),
    ],
)
def test_a_verb_heads_each_compound_and_its_clause(write, compound, head, rest):
    text = f"( (IP (NP-SBJ (PN 她)) (VP {compound} {rest}) (PU 。)))"
    found = arcs(write, text, "structural")
    assert found[head] == ("ROOT", "ROOT") and found["她"] == (head, "SBJ")
    assert found.get("书", (head, "OBJ")) == (head, "OBJ") and found.get("过", [head])[0] == head
    by_table = arcs(write, text, "chinese")
    assert by_table["她"][0] in ((head, "出版") if "VCD" in compound else (head,))


@pytest.mark.parametrize("transparent", [False, True])
@pytest.mark.parametrize("method", ["structural", "collins", "penn2malt"])
@pytest.mark.parametrize(
    "phrase",
    [
        "(NP (NP (NNP Ada)) (, ,) (NP (PRP$ our) (NN pilot)) (, ,))",
        "(NP (NP (NNP Ada)) (: --) (NP (PRP$ our) (NN pilot)))",
        "(NP (NP (NNP Ada)) (, ,) (NP (NN pilot)) (, ,) (PP (IN from) (NP (NNP Rome))))",
        "(NP (NNP Ada) (, ,) (NN pilot))",
    ],
)
def test_two_nouns_with_a_comma_are_an_apposition(write, phrase, method, transparent):
    found = arcs(write, f"( {phrase})", method, transparent)
    head, other = ("pilot", "Ada") if found["pilot"][0] == "ROOT" and method != "structural" else ("Ada", "pilot")
    assert found[head] == ("ROOT", "ROOT") and found[other] == (head, "APPO")
    assert [head for head, _ in found.values()].count("ROOT") == 1


@pytest.mark.parametrize(
    "phrase",
    [
        "(NP (NP (NN tea)) (, ,) (CC or) (NP (NN milk)))",
        "(NP (NP (NN tea)) (, ,) (NP (NN milk)) (, ,) (NP (NN rum)))",
        "(NP (NP (NN tea)) (PU 、) (NP (NN milk)))",
        "(ADJP (JJ tea) (, ,) (JJ milk))",
    ],
)
def test_lists_stay_coordinations(write, phrase):
    assert arcs(write, f"( {phrase})", "structural")["milk"][1] == "COORD"


@pytest.mark.parametrize(("style", "label"), [(None, "ROOT"), ("ud", "root")])
def test_a_conversion_to_ud_style_writes_root(write, tmp_path, style, label):
    convert(
        write("trees", "( (S (NP (NN ROOT)) (VP (VBZ grows))))"), tmp_path / "out", output_format="conllu", style=style
    )
    [tree] = read_trees(tmp_path / "out")
    assert (tree.forms, tree.labels) == (["ROOT", "grows"], ["VMOD", label])


def test_a_conjunction_heads_the_verbs_that_it_joins(write):
    found = arcs(write, "( (IP (NP-SBJ (PN 她)) (VP (VCD (VV 编辑) (CC 并) (VV 出版))) (PU 。)))", "structural")
    assert found["并"][0] == "ROOT" and found["编辑"][0] == found["出版"][0] == found["她"][0] == "并"
