"""What requests mean, how their mistakes are reported, and the counts that Grew gives."""

import json
import re
import warnings
from collections import Counter

import pytest
from small_trees import conllu, sentence_of, sentences_of

from lexparse.errors import LexparseError
from lexparse.io.formats.sources import read_annotated
from lexparse.patterns.expressions import Expression
from lexparse.patterns.keys import cluster, parse_key
from lexparse.patterns.matching import Matcher
from lexparse.patterns.plan import Limits, compiled
from lexparse.patterns.trees import Trees

TEXT = """# newdoc id = d
# meta::genre = news
# sent_id = s-1
1\tAn\ta\tDET\tDT\tDefinite=Ind\t2\tdet\t_\t_
2\tétude\tétude\tNOUN\tNN\tNumber=Sing|Number[psor]=Plur\t4\tnsubj:pass\t_\tGloss=study
3\twas\tbe\tAUX\t_\tNumber=Sing\t4\taux:pass@x\t_\t_
4\tread\tread\tVERB\tVBN\tPronType=Int,Rel\t0\troot\t_\tSpaceAfter=No
4.1\tit\tit\tPRON\t_\t_\t_\t_\t4:obj\t_
5\t"\t_\tPUNCT\t''\t_\t4\tpunct\t_\t_
6\t_\t_\tSYM\t_\t_\t2\tdep\t_\t_

"""
[SENTENCE] = sentences_of(TEXT)
MEANINGS = {
    "X []": "- 1 2 3 4 5 6",
    "X [form=__0__]": "-",
    "X [lemma]": "1 2 3 4 6",
    'X [lemma="_"]': "6",
    "X [xpos=*]": "1 2 4 5",
    "X [xpos<>NN|DT]": "4 5",
    "X [Number__psor=Plur]": "2",
    "X [Gloss=study]|[SpaceAfter=No]": "2 4",
    'X [PronType="Int,Rel"]': "4",
    "X [PronType=Rel]": "",
    'X [form="\\""]': "5",
    "X [form=étude]": "2",
    "X [form=/a|an/i]": "1",
    "X [form=/ea/]": "",
    "X [form=/.{5}/, upos]": "2",
    'X [form=re"was|read"]': "",
    'X [form=re"\\(was\\|read\\)"]': "3 4",
    'X [form=re"[q-x]+a."]': "3",
    'X [form=re"."]': "6",  # as in Grew, which sees bytes, and a backslash before a quote
    'X [form=re"\\""]': "5",
    "X []; X.upos = AUX|DET; X.Number <> Plur": "3",
    "X [upos]; !X.xpos": "3 6",
    "* -[aux:pass@x]-> X": "3",
    "* -[nsubj]-> X": "",
    "* -[2=pass, !deep]-> X": "2",
    '* -[re".*:pass"]-> X': "2",
    "* -[1<>det|nsubj|aux|root]-> X": "5 6",
    "X -> Y\n Y [upos=DET] % the article\n": "2,1",
    "e: H -> X; e.label = det; e.length = 1": "2,1",
    "e: H -> X; e.delta < -1": "4,2",
    "e: H -> X; f: G -> Y; e >< f; X << Y": "-,4,2,6",
    "e: H -> X; f: H -> Y; e << f": "4,3,2",
    "e: H -> X; f: H -> Y; e <> f; X.__id__ < Y.__id__": "2,1,6 4,2,5 4,3,5",
    "e: H -[1=nsubj]-> X; Y []; Y << e": "4,2,3",
    "e: H -> X; f: H -> Y; e.2 = f.2; X << Y": "4,2,3",
    "X [upos=DET]; Y$ = X": "1,1",
    'X [upos=DET]; meta.sent_id = "s-1"; meta.genre = news; meta.doc_id = d': "1",
    "X [upos=DET]; meta.sent_id <> s-1": "",
}


@pytest.mark.parametrize("clauses", MEANINGS)
def test_the_meaning_of_clauses(clauses):
    matches = SENTENCE.find(f"pattern {{ {clauses} }}")
    found = [",".join(str(token.id) if token else "-" for token in match.tokens.values()) for match in matches]
    assert " ".join(found) == MEANINGS[clauses]


@pytest.mark.parametrize(
    ("request_text", "count"),
    [
        ("global { is_not_projective; is_tree; is_not_cyclic }", 1),
        ("global { is_projective }", 0),
        ('global { sent_id = re"s-.*" } global { !text }', 1),
        ("pattern { }", 1),
        ("without { X [upos=VERB] }", 0),
        ("without { X -> Y } pattern { X [upos] }", 4),
        ("pattern { X << Y } pattern { X [upos=DET]; Y [upos=AUX|VERB] }", 2),
        ("pattern { X -> Y } return { X }", 3),
    ],
)
def test_the_items_of_a_request(request_text, count):
    assert len(SENTENCE.find(request_text)) == count


# The caret of each message points at the mark ‸.
MISTAKES = {
    "‸": "expected 'pattern {'",
    "‸patern { X [] }": "found 'patern'",
    "pattern { X [upos=VERB ‸}": "expected ',' or ']'",
    "pattern { X []‸": "found the end",
    "pattern { X [] ‸Y [] }": "expected ';' or '}'",
    "pattern {\n  X -[obj‸]> Y }": r"<request>:2:10: expected '\]->'",
    'pattern { X [form=‸"a] }': "not closed",
    "pattern { X [form=‸/(a/] }": "bad regular expression",
    "pattern { X [form=‸/(a{999}){999}/] }": "counts in braces are too large",
    "pattern { X [form=/a/‸g] }": "does not support the flag 'g'",
    "pattern { X []; X << ‸Y }": "Y is not declared",
    "pattern { X [] } without { Y [] } with { ‸Y.upos = X.upos }": "Y is not declared",
    "pattern { e: X -> Y; ‸e: Y -> Z }": "the name e is taken",
    "pattern { e: X -> Y; ‸e [] }": "e is an edge",
    "pattern { X []; ‸X.label = obj }": "X is not an edge",
    "pattern { ‸X = Y }": "different words",
    "pattern { X [‸Number[psor]=Sing] }": "write Number__psor",
    "pattern { X [‸textform=a] }": "does not support the feature textform",
    "pattern { X -[‸E:nsubj]-> Y }": "does not support enhanced",
    "pattern { X -[1=nsubj, ‸enhanced=yes]-> Y }": "does not support enhanced",
    "pattern { X [lemma=‸lex.word] }": "does not support lexicons",
    "pattern { X []; Y []; X.Level ‸< Y.Level }": "does not support comparing features as numbers",
    "pattern { X []; ‸proj_size(X) > 2 }": "does not support the function proj_size",
    "global { ‸is_flat }": "does not support is_flat",
    "pattern { X [] } ‸commands { del_node X }": "does not support commands",
    "pattern { X [] } optional { X -> Y } without { ‸Y -> Z }": "Y is optional",
    "pattern { X -> Y } or { X -> Z } return { ‸Y }": "not a node that every match has",
    "pattern { X [] } ‸leftmost { X -> Y; Y -> Z }": "exactly one new node",
}


@pytest.mark.parametrize("marked", MISTAKES)
def test_a_mistake_is_pointed_at(marked):
    with pytest.raises(LexparseError, match=MISTAKES[marked]) as caught:
        compiled(marked.replace("‸", ""))
    _, line, caret = str(caught.value).split("\n")
    assert line[len(caret) - 1 :] == marked.partition("‸")[2]


@pytest.mark.parametrize(
    "request_text",
    [
        "with { " * 50 + "}" * 50,
        "pattern { " + "; ".join(f"X{number} []" for number in range(65)) + " }",
        "pattern { X []" + "; X << X" * 1000 + " }",
        "pattern { X []\n" + "optional { X -> *\n" * 7 + "X -> *; " * 20 + "}" * 8,
        "pattern { }" * 10_000,
    ],
    ids=["deep", "nodes", "clauses", "doubling", "long"],
)
def test_a_huge_request_is_refused(request_text):
    with pytest.raises(LexparseError, match="this deep|too large|may have"):
        compiled(request_text)


def test_a_slow_regular_expression_meets_its_limit():
    plan = compiled("pattern { X [form=/(a|aa)+(a|aa)+\\1b/] }", limits=Limits(regex_seconds=0.05))
    with pytest.raises(LexparseError, match="is too slow: it passed the limit of 0.05 seconds at 'aaaa"):
        sentence_of("a" * 80 + "cb/X/0/root").find(plan)


def test_a_regular_expression_runs_once_for_each_value():
    expression, tried = Expression("/a/", "a", False, False), []
    inner = expression._compiled

    class Counting:
        def fullmatch(self, value, **options):
            tried.append(value)
            return inner.fullmatch(value, **options)

    expression._compiled = Counting()
    assert expression.accepts(["a", "b", None], 1) + expression.accepts(["b", "c"], 1) == [True] + [False] * 4
    assert tried == ["a", "b", "c"]


def test_spacys_labels_get_a_warning():
    sentence = sentence_of("Read/VERB/0/root it/PRON/1/obj")
    with pytest.warns(UserWarning, match="no word has the label dobj; the nearest is obj"):
        assert sentence.find("pattern { V -[dobj]-> O }") == []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert sentence.find("pattern { V -[iobj]-> O; O [Case=Acc] }") == sentence.triples == []


def clusters(request, keys, batches):
    plan, totals = compiled(request), Counter()
    for trees in map(Trees.as_written, batches):
        for found in Matcher(plan, trees).run():
            totals += cluster([parse_key(key, plan) for key in keys], trees, found)
    return {" ".join(values): count for values, count in totals.items()}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        (["X.Number"], {"Sing": 2, "__undefined__": 1}),
        (["X.Gloss/Number/upos"], {"study": 1, "Sing": 1, "PUNCT": 1}),
        (["e.1", "e.2"], {"nsubj pass": 1, "aux pass": 1, "punct __undefined__": 1}),
        (["e.length"], {"1": 2, "2": 1}),
        (["delta(X,H)", "e.delta"], {"2 -2": 1, "1 -1": 1, "-1 1": 1}),
        (["H#X"], {"X << H": 2, "H << X": 1}),
        (["X -> H"], {"__none__": 3}),
        (["X <-> H"], {"-nsubj:pass": 1, "-aux:pass@x": 1, "-punct": 1}),
        (["D.form", "X#D", "X -> D"], {"An D << X det": 1, "__undefined__ __undefined__ __none__": 2}),
        (["meta.genre", "meta.none", "meta.file"], {"news __undefined__ <test>": 3}),
    ],
)
def test_keys(keys, expected):
    request = "pattern { H [upos=VERB]; e: H -> X } optional { X -[det]-> D }"
    assert clusters(request, keys, [SENTENCE._parsed.batch]) == expected


@pytest.mark.parametrize(
    ("key", "cause"),
    [("Z.lemma", "its nodes are X, Y"), ("X", "expected '.'"), ("X.label", "not an edge"), ("X.a[gap=2]", "intervals")],
)
def test_a_bad_key(key, cause):
    with pytest.raises(LexparseError, match=re.escape(cause)):
        parse_key(key, compiled("pattern { X -> Y }"))


def test_the_counts_that_grew_gives(data):
    path, batches = data.parent / "cases/grew-counts.jsonl", list(read_annotated(data / "en-ewt/dev.conllu"))
    for case in map(json.loads, path.read_text("utf-8").splitlines()):
        found = clusters(case["request"], [case.get("key", "meta.none")], batches)
        assert sum(found.values()) == case["count"] and found == case.get("clusters", found), case["request"]


def test_a_cycle_is_an_error_with_its_line(write):
    [batch] = read_annotated(write("a.conllu", conllu("a/X/0/root", "a/X/0/root b/X/3/dep c/X/2/dep")))
    with pytest.raises(LexparseError, match="a.conllu:5: the heads form a cycle"):
        Trees.as_written(batch)
