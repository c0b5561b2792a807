"""Bracketed treebanks: reading, heads, training and scores."""

import json
import random
import re
from pathlib import Path

import nltk
import numpy as np
import pytest

import lexparse
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.brackets import BatchBrackets
from lexparse.training import read_trees
from lexparse.trees.batch import Analysis, Column
from lexparse.trees.phrases import BASE_NP
from lexparse.trees.style import detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, heads_of, trees_of

WSJ_STYLE = """*x* a header (with a bracket *x*
( (S
    (NP-SBJ-1 (NNP Ann) (-LRB- -LRB-) (CD 7) (-RRB- -RRB-) )
    (VP (VBD tried)
      (S (NP-SBJ (-NONE- *-1) )
        (VP (TO to) (VP (VB swim) (NP=2 (-NONE- *T*) )))))
    (. .) ))
((NP (-NONE- *)))
(TOP (INTJ (UH oh)) (NP (NN -LCB-x-RCB-))) (ROOT (NP (NN a)))
"""
CHINESE = """<DOC>
<S ID=1>
( (IP (NP-SBJ (NN 商店)) (VP (ADVP (AD 主要)) (VP (VV 卖)
\t(NP-OBJ (NP (ADJP (JJ 新)) (NP (NN 书))) (CC 和) (NP (NN 地图))))) (PU 。)) )
</S>
</DOC>
"""
PHRASES, TAGS = (
    ["S", "NP", "NP", "VP", "PP", "ADJP", "SBAR", "QP", "ODD"],
    ["NN", "VBD", "IN", "DT", "JJ", ",", ".", "CC", "POS"],
)


def converted(write, text, method, transparent=False):
    [batch] = read_annotated(write("trees", text), None, head_choice(method, transparent))
    return batch


def governors(write, text, method="structural", transparent=False):
    batch = converted(write, text, method, transparent)
    words = ["ROOT", *batch.column(Column.FORM)]
    return " ".join(f"{word}>{words[head]}" for word, head in zip(words[1:], heads_of(batch), strict=True))


def random_tree(rng, depth=0, decorated=False):
    if depth > 4 or (depth and rng.random() < 0.45):
        return "(-NONE- *)" if decorated and rng.random() < 0.2 else f"({rng.choice(TAGS)} w{rng.randrange(9)})"
    children = [random_tree(rng, depth + 1, decorated) for _ in range(rng.randint(1, 3))]
    suffix = rng.choice(["", "-SBJ", "-1", "=2", "-TMP-3"]) if decorated else ""
    return f"({rng.choice(PHRASES)}{suffix} {' '.join(children)})"


def test_a_file_as_it_comes(write):
    with pytest.warns(UserWarning, match="trees:8: the tree has only empty elements"):
        batch = converted(write, WSJ_STYLE, "penn2malt")
    assert batch.column(Column.FORM) == ["Ann", "(", "7", ")", "tried", "to", "swim", ".", "oh", "{x}", "a"]
    assert heads_of(batch).tolist() == [5, 1, 1, 1, 0, 7, 5, 5, 2, 0, 0]
    assert batch.column(Column.DEPREL)[:5] == ["SBJ", "P", "NMOD", "P", "ROOT"]
    assert batch.column(Column.XPOS)[1] == "-LRB-" and batch.lines.tolist()[3:6] == [3, 4, 6]


@pytest.mark.parametrize("encoding", ["utf-8", "gb2312", "gb18030"])
@pytest.mark.parametrize(
    ("method", "objects"), [(None, "书>地图 和>地图 地图>卖"), ("structural", "书>和 和>卖 地图>和")]
)
def test_the_chinese_treebank(write, encoding, method, objects):
    assert governors(write, CHINESE.encode(encoding), method) == f"商店>卖 主要>卖 卖>ROOT 新>书 {objects} 。>卖"


def reference_heads(tree, table):
    """The rules of Penn2Malt's conversion, on an NLTK tree."""
    heads = []

    def head_of(node):
        if isinstance(node[0], str):
            heads.extend([0] * (node.label() != "-NONE-"))
            return None if node.label() == "-NONE-" else (node.label(), len(heads))
        if not (children := [found for child in node if (found := head_of(child))]):
            return None
        label = re.split("[-=]", node.label())[0]
        for side, *wanted in map(str.split, table.get(label, "r").split(";")):
            ordered = children[::-1] if side == "r" else children
            fitting = [one for one in ordered if (one[0] in wanted[0].split("|") if wanted else one[0] not in ",.")]
            if fitting:
                break
        head = (fitting or ordered)[0][1]
        for _, word in children:
            heads[word - 1] = head * (word != head)
        return label, head

    head_of(tree)
    return heads


@pytest.mark.filterwarnings("ignore:.*only empty elements")
def test_penn2malt_equals_plain_python(write):
    lines = (Path(lexparse.__file__).with_name("io") / "heads" / "penn2malt.txt").read_text().splitlines()[1:]
    rng, table = random.Random(0), dict(line.split("\t") for line in lines)
    trees = [
        f"( {random_tree(rng, decorated=True)} {random_tree(rng) if number % 9 == 0 else ''})" for number in range(300)
    ]
    expected = [head for tree in trees for head in reference_heads(nltk.Tree.fromstring(tree), table)]
    assert heads_of(converted(write, "\n".join(trees) + "\n", "penn2malt")).tolist() == expected


def test_the_built_in_table_equals_the_published_one(data):
    gold = data / "en-gum" / "dev.ptb"
    ours, theirs = (
        [batch.text for batch in read_annotated(gold, None, head_choice(method))]
        for method in ("penn2malt", data / "penn2malt-english.headrules")
    )
    assert ours == theirs


PLANNERS = """(S (NP (JJ Financial) (NNS planners)) (ADVP (RB often)) (VP (VBP urge) (NP (NNS investors))
(S (VP (VP (TO to) (VP (VB diversify))) (CC and) (VP (TO To) (VP (VB hold) (NP (NP (DT a) (NN smattering))
(PP (IN of) (NP (JJ international) (NNS securities))))))))))"""


def test_the_papers_english_example(write):
    arcs = set(governors(write, PLANNERS, "penn2malt").split())
    assert arcs >= {
        "planners>urge",
        "often>urge",
        "investors>urge",
        "Financial>planners",
        "securities>of",
        "of>smattering",
    }
    assert arcs >= {"diversify>urge", "and>diversify", "hold>diversify", "a>smattering", "international>securities"}


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("(PP (P in) (NP (NN town)))", "in>ROOT town>in"),
        ("(LCP (NP (NN town)) (LC inside))", "town>inside inside>ROOT"),
        ("(VP (PU .) (VV see) (AS le) (NP (NN town)))", ".>see see>ROOT le>see town>see"),
        ("(NP (NP (NN town)) (NP (NN hall)) (PRN (NN x)))", "town>hall hall>ROOT x>hall"),
        ("(IP (NP (PN we)) (VP (VV go)) (PU .))", "we>go go>ROOT .>go"),
        ("(NP (NN a) (CC and) (NN b))", "a>and and>ROOT b>and"),
        ("(NP (NN a) (CC and) (NN b) (CC or) (NN c))", "a>and and>ROOT b>and or>and c>and"),
        ("(NP (NN a) (PU ,) (NN b) (ETC etc))", "a>ROOT ,>a b>a etc>a"),
        ("(VP (VP (VV sit)) (VP (VV eat)))", "sit>ROOT eat>sit"),
        ("(S (CC But) (NP (PRP we)) (VP (VBP go)))", "But>go we>go go>ROOT"),
        ("(VP (VP (VB get)) (CC and) (VP (VB end)) (PP (IN by)))", "get>and and>ROOT end>and by>and"),
    ],
)
def test_structural_heads(write, tree, expected):
    assert governors(write, tree) == expected


def test_transparent_coordination(write):
    tree = "(VP (VB see) (NP (NP (NN a)) (CC and) (NP (NN b) (CC or) (NN c)) (PP (IN by))))"
    assert governors(write, tree, transparent=True) == "see>ROOT a>see and>see b>see or>see c>see by>and"
    assert converted(write, tree, "structural", True).column(Column.DEPREL)[1:6] == ["OBJ", "CC", "OBJ", "CC", "OBJ"]


def test_collins_rules_for_noun_phrases_and_coordination(write):
    assert governors(write, "(NP (NN a) (POS s))", "collins") == "a>s s>ROOT"
    assert governors(write, "(NP (NP (NN a)) (PP (IN of)) (NP (NN b)))", "collins") == "a>ROOT of>a b>a"
    assert governors(write, "(NP (NN a) (, ,) (CC and) (NN b))", "collins") == "a>ROOT ,>a and>a b>a"


@pytest.mark.parametrize("base_nps", [True, False])
def test_spines_are_written_back_as_the_trees_they_came_from(write, base_nps):
    rng = random.Random(1)
    lines = [f"(ROOT {random_tree(rng)}{' (NN w1)' * (number % 7 == 0)})" for number in range(60)]
    batch, switches = converted(write, "\n".join(lines) + "\n", "collins"), Switches(tagset="xpos", base_nps=base_nps)
    corpus = Corpus(trees_of(batch))
    grammar = CollinsModel(estimate_grammar(corpus, detect_style(corpus.trees), switches))
    phrases = [to_phrases(tree, grammar.style, switches) for tree in corpus.trees]
    nodes = {
        supertag: node
        for node, supertag in enumerate(zip(grammar.supertags.tags.tolist(), grammar.supertags.spines, strict=True))
    }
    tags, spines = grammar.tagset.of_corpus(corpus), [spine for tree in phrases for spine in tree.spines]
    assert any(BASE_NP in spine for spine in spines) == base_nps
    supertags = np.array([nodes[supertag] for supertag in zip(tags.tolist(), spines, strict=True)])
    analysis = Analysis(
        corpus.heads, supertags, np.concatenate([tree.levels for tree in phrases]), tags, None, corpus.offsets
    )
    assert list(map(BatchBrackets(batch, analysis, grammar).line, range(60))) == lines


@pytest.mark.parametrize("system", ["collins", "guided"])
def test_a_model_of_phrase_trees(write, system):
    nouns, trees = ["paper", "book", "letter", "map"], []
    for one, other in ((one, other) for one in nouns for other in nouns):
        trees.append(f"( (S (NP-SBJ (NNP Peter)) (VP (VBZ reads) (NP (DT a) (NN {one}))) (. .)))")
        trees.append(f"( (S (VP (VB read) (NP (NP (DT a) (NN {one})) (PP (IN on) (NP (NN {other})))))))")
    parser = lexparse.train(write("trees", "\n".join(trees)), system=system, epochs=30, size="small")
    words = ["Peter", "reads", "a", "map", "."]
    assert parser.parse(words).to_brackets() == "( (S (NP (NNP Peter)) (VP (VBZ reads) (NP (DT a) (NN map))) (. .)))"
    assert parser.governors(words)[0][0][:4] == ("NP", "S", None, "reads")
    for odd in (["a(b)", "x y", "\u00a0"], words * 130):
        tree = nltk.Tree.fromstring(parser.parse(odd).to_brackets())
        assert len(tree.leaves()) == len(odd)
        assert {node.label() for node in tree.subtrees() if node.height() > 2} <= {"", "S", "NP", "VP", "PP"}


def test_bracket_scores_follow_evalb(write):
    gold = (
        "(TOP (S (NP-SBJ (-NONE- *)) (VP (VB give) (PRT (RP up)) (NP (NP (NN a) (NN b)))) (. .)))\n(ROOT (NP (NN c)))"
    )
    system = "(ROOT (S (VP (VB give) (ADVP (RB up))) (NP (NN a) (NN b) (. .))))\n( (NP (NN c)))"
    scores = lexparse.evaluate(write("gold", gold), write("system", system))
    # Of 6 gold and 5 proposed brackets, S, ADVP, one of the doubled NPs and the second sentence's NP match.
    assert (scores["precision"], scores["recall"], scores["f1"]) == pytest.approx((80, 400 / 6, 800 / 11))
    assert (scores["exact_match"], scores["average_crossing"], scores["tag_accuracy"]) == (50, 0, 80)
    crossed = write(
        "crossed",
        "(S (VB give) (RB up) (NN a) (X (NN b)) (. .))\n(NP (NN c))".replace("(RB up) (NN a)", "(X (RB up) (NN a))"),
    )
    assert lexparse.evaluate(write("gold", gold), crossed)["average_crossing"] == 0.5


def test_compare(run, write):
    methods = ("--heads", "chinese", "--heads", "structural")
    result = json.loads(run("compare", write("trees", CHINESE), *methods, "--json").stdout)
    coordination = result["constructions"]["coordination"]
    assert (result["agreement"], coordination["share_of_differences"]) == (62.5, 100)
    assert coordination["examples"][0]["heads"] == ["地图", "和"]
    run("convert", "trees", "--to", "conllu", "-o", "table")
    assert "100.00% have the same head" in run("compare", "table", "trees").stdout


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (N a)\n(S (N b))\n", "never closed"),
        ("( (S (N a))\n( (S (N b)))\n", "is it never closed"),
        ("(S\n(N a)))\n", "closing bracket too many, on line 3"),
        ("(S (N a b))", "without a tag"),
        ("(S ())", "without a label"),
        ("(S (N))", "neither a word nor a phrase"),
        ("words (S (N a))", "outside any tree"),
        ("(S " * 5000 + "(N a)" + ")" * 5000, "nested more than 2000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_names_the_line_where_its_tree_began(write, text, message):
    with pytest.raises(lexparse.LexparseError, match=f"bad:2: .*{message}"):
        read_trees(write("bad", f"(S (N fine))\n{text}"))


def test_deep_trees_need_no_stack(run, write):
    write("deep", "(S (N b) " * 1900 + "(N a)" + ")" * 1900)
    assert run("convert", "deep", "--to", "brackets", "--mark-heads").stdout.count("-HD") == 1900
    assert json.loads(run("evaluate", "deep", "deep", "--json").stdout)["f1"] == 100
    assert len(read_trees(write("unary", "(S " * 1900 + "(N a)" + ")" * 1900))[0].places[0].spine) < 12


def test_a_code_page_is_not_taken_for_chinese(write):
    with pytest.warns(UserWarning, match="read as Windows-1250"):
        assert read_trees(write("czech", "(NP (NN Žofie))".encode("cp1250")))[0].forms == ["Žofie"]
