"""Results as NLTK's objects."""

import math
from typing import TYPE_CHECKING, Any

from lexparse.io.formats.brackets import tree_of_brackets
from lexparse.pipeline.results import Sentence
from lexparse.trees.treebank import main_root
from lexparse.util.extras import import_extra

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar
    from lexparse.cfg.parses import ScoredTree
    from lexparse.parser import Parser


def nltk_tree(result: "Sentence | ScoredTree") -> Any:
    """The phrase tree as a `Tree`. That of a grammar is a `ProbabilisticTree`, with the whole tree's weight."""
    nltk, made = import_extra("nltk", "nltk"), dict[int, Any]()
    top = result._phrase_tree() if isinstance(result, Sentence) else tree_of_brackets(result.brackets)
    for node in reversed(top.walk()):
        children = [made[id(child)] for child in node.children]
        made[id(node)] = nltk.Tree(node.label, children) if node.form is None else node.form
    if isinstance(result, Sentence):
        return made[id(top)]
    return nltk.ProbabilisticTree(top.label, made[id(top)], logprob=result.log_weight / math.log(2))


def nltk_graph(sentence: Sentence) -> Any:
    """A `DependencyGraph`. Of several roots, those beside the main one depend on it."""
    graph, heads = import_extra("nltk", "nltk").DependencyGraph(), sentence.heads
    root = main_root(sentence.head_array) + 1
    columns = (sentence.words, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats, sentence.labels)
    for address, (head, *values) in enumerate(zip(heads, *columns, strict=True), 1):
        node = graph.nodes[address]
        node.update(zip(("word", "lemma", "ctag", "tag", "feats", "rel"), values, strict=True))
        node.update(address=address, head=head or root * (address != root))
        graph.nodes[node["head"]]["deps"][node["rel"]].append(address)
    graph.root, graph.top_relation_label = graph.nodes[root], graph.nodes[root]["rel"]
    return graph


def nltk_parser(source: "Parser | Grammar", *, dependencies: bool = False, nbest: int = 1) -> Any:
    """A `ParserI`. A model yields `nbest` trees, or with `dependencies` graphs. A grammar yields all its trees."""
    import_extra("nltk", "nltk")
    from lexparse.integrations.nltk_parsers import parser_for

    return parser_for(source, nltk_graph if dependencies else nltk_tree, nbest, dependencies)
