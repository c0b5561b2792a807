"""Models and grammars behind NLTK's `ParserI`."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from nltk.parse.api import ParserI

from lexparse.cfg.grammar import Grammar
from lexparse.errors import LexparseError, OptionError
from lexparse.io.formats.brackets import leaf_of
from lexparse.io.formats.word_lists import Words
from lexparse.parser import Parser
from lexparse.pipeline.file_options import check_tree_count

Convert = Callable[[Any], Any]


class ModelParser(ParserI):
    def __init__(self, parser: Parser, convert: Convert, count: int) -> None:
        check_tree_count(count)
        self._parser, self._convert, self._count = parser, convert, count

    def parse(self, sent: Words) -> Iterator[Any]:
        trees = self._parser.nbest(sent, self._count) if self._count > 1 else [self._parser.parse(sent)]
        return map(self._convert, trees)

    def parse_sents(self, sents: Iterable[Words]) -> Iterator[Iterator[Any]]:
        if self._count > 1:
            return map(self.parse, sents)
        return (map(self._convert, [sentence]) for sentence in self._parser.pipe(sents))


class GrammarParser(ParserI):
    def __init__(self, grammar: Grammar, convert: Convert) -> None:
        self._grammar, self._convert = grammar, convert

    def parse(self, sent: Words) -> Iterator[Any]:
        trees = self._grammar.trees(sent)
        if unknown := self._grammar.unknown_words(sent):  # as NLTK's own parsers do
            raise LexparseError(f"the grammar does not cover these words: {' '.join(unknown)}")
        for tree in map(self._convert, trees):
            for place, word in zip(tree.treepositions("leaves"), sent, strict=True):
                tree[place] = leaf_of(word)  # brackets have no spaces in their words
            yield tree


def parser_for(source: Parser | Grammar, convert: Convert, count: int, dependencies: bool) -> ParserI:
    if isinstance(source, Parser):
        return ModelParser(source, convert, count)
    if not isinstance(source, Grammar):
        raise OptionError(f"expected what lexparse.load or lexparse.load_grammar returns, not {type(source).__name__}")
    if dependencies or count > 1:
        raise OptionError("dependencies and nbest are for a model; a grammar yields all its phrase trees")
    return GrammarParser(source, convert)
