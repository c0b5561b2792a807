import nltk
import pytest
from treebanks import PRAGUE_WORDS

import lexparse

WORDS = ["She", "reads", "(", "10 000", ")", "letters", "."]
PCFG = """
S -> NP VP [1]
VP -> 'sees' NP [0.6] | VP PP [0.4]
NP -> NP PP [0.2] | 'she' [0.3] | 'New York' [0.5]
PP -> 'in' NP [1]
"""


def test_a_model_is_a_parser_of_trees(guided):
    parser = lexparse.nltk_parser(guided)
    tree, sentence = parser.parse_one(WORDS), guided.parse(WORDS)
    assert isinstance(parser, nltk.parse.ParserI) and tree == lexparse.nltk_tree(sentence)
    leaves = ["She", "reads", "-LRB-", "10 000", "-RRB-", "letters", "."]
    assert tree.pos() == list(zip(leaves, sentence.upos, strict=True))
    assert [part.label() for part in tree.subtrees()] == [
        part.label() for part in nltk.Tree.fromstring(sentence.to_brackets()).subtrees()
    ]
    assert [list(trees) for trees in parser.parse_sents([WORDS] * 2)] == [[tree]] * 2
    assert len(lexparse.nltk_parser(guided, nbest=3).parse_all(WORDS)) == 3


def test_a_graph_is_the_one_that_nltk_reads(guided):
    graph = lexparse.nltk_parser(guided, dependencies=True).parse_one(WORDS)
    read = nltk.DependencyGraph(guided.parse(WORDS).to_conllu(), cell_separator="\t", top_relation_label="root")
    assert graph.nodes == read.nodes and list(graph.triples()) == list(read.triples())


def test_a_graph_reaches_all_words_from_one_root(crossing):
    sentence = crossing.parse([word for word, _ in PRAGUE_WORDS])
    assert sentence.heads.count(0) > 1 and len(list(lexparse.nltk_graph(sentence).triples())) == len(sentence) - 1


def test_a_grammar_object_gives_nltks_own_trees_and_probabilities():
    grammar, words = nltk.PCFG.fromstring(PCFG), ["she", "sees", "New York", "in", "New York", "in", "she"]
    parser = lexparse.nltk_parser(lexparse.load_grammar(grammar))
    ours, theirs = (
        {str(nltk.Tree.convert(tree)): tree.prob() for tree in one.parse(words)}
        for one in (parser, nltk.InsideChartParser(grammar))
    )
    assert len(ours) == 5 and ours == pytest.approx(theirs)
    with pytest.raises(ValueError, match="does not cover these words: he"):
        parser.parse_one(["he"])


def test_categories_that_the_notation_could_not_spell():
    tree = nltk.Tree.fromstring("(S (`` a) (PRP$ b) (, c) (-LRB- d))")
    tree.chomsky_normal_form()
    grammar = lexparse.load_grammar(nltk.induce_pcfg(nltk.Nonterminal("S"), tree.productions()))
    assert nltk.Tree.convert(lexparse.nltk_parser(grammar).parse_one(list("abcd"))) == tree


def test_flat_features_agree_and_nested_ones_are_refused():
    text = "S -> N[n=?n, +live] V[n=?n]\nN[n=sg, +live] -> 'dog'\nV[n=sg] -> 'barks'\nV[n=pl] -> 'bark'"
    grammar = lexparse.load_grammar(nltk.grammar.FeatureGrammar.fromstring(text))
    assert [grammar.count(["dog", verb]) for verb in ("barks", "bark")] == [1, 0]
    with pytest.raises(lexparse.LexparseError, match="<NLTK grammar>:4: .*flat features"):
        lexparse.load_grammar(nltk.grammar.FeatureGrammar.fromstring(text.replace("=pl", "=[a=b]")))


def test_a_feature_that_never_has_a_value(write):
    text = "S -> N[n=?n, case=?c] V[n=?n, t=?c]\nN[n=sg] -> 'dog'\nV[n=sg, t=?t] -> 'barks'\nV[n=pl] -> 'bark'"
    theirs = nltk.grammar.FeatureGrammar.fromstring(text)
    for words in (["dog", "barks"], ["dog", "bark"]):
        assert lexparse.load_grammar(theirs).count(words) == len(list(nltk.FeatureChartParser(theirs).parse(words)))
    lexicon = write("words.tsv", "him\tN[n=sg,case=acc]\nsleeps\tV[n=sg,t=nom]\n")
    assert lexparse.load_grammar(theirs, lexicon=lexicon).count(["him", "sleeps"]) == 0


def test_a_printed_tree_keeps_its_brackets_as_words(collins):
    words, grammar = ["(", "f(x)", ")"], nltk.CFG.fromstring("S -> '(' X ')'\nX -> 'f(x)'")
    for source in (collins, lexparse.load_grammar(grammar)):
        tree = nltk.Tree.convert(lexparse.nltk_parser(source).parse_one(words))
        assert nltk.Tree.fromstring(str(tree)) == tree and tree.leaves() == ["-LRB-", "f-LRB-x-RRB-", "-RRB-"]
