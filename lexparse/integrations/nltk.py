"""Results as NLTK's objects."""

import math
from typing import TYPE_CHECKING, Any

from lexparse.io.formats.brackets import leaf_of, tree_of_brackets
from lexparse.pipeline.results import Sentence
from lexparse.trees.treebank import main_root
from lexparse.util.extras import import_extra

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar
    from lexparse.cfg.parses import ScoredTree
    from lexparse.parser import Parser


def nltk_tree(result: "Sentence | ScoredTree") -> Any:
    """Convert a phrase tree for NLTK.

    Args:
        result: A sentence that a model parsed, or one of a grammar's trees.

    Returns:
        An `nltk.Tree`. For a grammar's tree it is a `ProbabilisticTree` with the whole tree's weight. In its words,
        `(` and `)` are `-LRB-` and `-RRB-`, so that NLTK can read back what it prints.
    """
    nltk, made = import_extra("nltk", "nltk"), dict[int, Any]()
    top = result._phrase_tree() if isinstance(result, Sentence) else tree_of_brackets(result.brackets)
    for node in reversed(top.walk()):
        children = [made[id(child)] for child in node.children]
        made[id(node)] = nltk.Tree(node.label, children) if node.form is None else leaf_of(node.form)
    if isinstance(result, Sentence):
        return made[id(top)]
    return nltk.ProbabilisticTree(top.label, made[id(top)], logprob=result.log_weight / math.log(2))


def nltk_graph(sentence: Sentence) -> Any:
    """Convert a dependency tree for NLTK.

    Args:
        sentence: A parsed sentence.

    Returns:
        An `nltk.DependencyGraph`, with UPOS as `ctag` and XPOS as `tag`. It has one root: of several, the others
        depend on the one with the most dependents.
    """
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
    """Put a model or a grammar behind NLTK's parser interface.

    Args:
        source: What `lexparse.load`, `lexparse.train` or `lexparse.load_grammar` returns.
        dependencies: Yield graphs as `nltk_graph` makes them, in place of phrase trees. Only for a model.
        nbest: The most trees to yield for a sentence, from 1 to 1000. Only for a model; a grammar yields all.

    Returns:
        An `nltk.parse.ParserI`, whose `parse` takes a list of words and yields trees as `nltk_tree` makes them,
        the best first. With a grammar, a word that it lacks is an error.
    """
    import_extra("nltk", "nltk")
    from lexparse.integrations.nltk_parsers import parser_for

    return parser_for(source, nltk_graph if dependencies else nltk_tree, nbest, dependencies)
