"""A grammar that the user wrote, as the public class."""

import warnings
from collections.abc import Iterable, Iterator
from copy import copy
from itertools import compress

from lexparse.cfg.binarize import Binarized
from lexparse.cfg.estimation import count_trees, expected_counts
from lexparse.cfg.loading import load_rules
from lexparse.cfg.parses import Engine, Parses, ScoredTree
from lexparse.cfg.weights import WEIGHTINGS, Counts, Weighting, read_counts
from lexparse.errors import LexparseError, check_choice
from lexparse.io.formats.grammars import Notation, read_notation
from lexparse.io.formats.nltk_grammars import NltkGrammar, notation_of
from lexparse.io.formats.word_lists import Words
from lexparse.io.streams.paths import Paths, source_of
from lexparse.search.relations import Relations
from lexparse.trees.governor import CUTOFF, Governor, check_cutoff
from lexparse.trees.rules import Symbol
from lexparse.util.files import FilePath


class Grammar:
    """Made by `lexparse.load_grammar`. Threads may share one."""

    def __init__(
        self, notation: Notation, heads: FilePath | None, lexicon: FilePath | None, weights: FilePath | None
    ) -> None:
        self._statements, self._starts = load_rules(notation, heads, lexicon)
        weighting = Weighting(self._statements, read_counts(weights, self._statements)) if weights else None
        self._engine = Engine(self._statements, Binarized(self._statements, self._starts), weighting)
        self._by_relations: dict[FilePath, tuple[Relations, Engine]] = {}
        self._headless = next((statement for statement in self._statements if statement.rule.head is None), None)

    def unknown_words(self, words: Words) -> list[str]:
        return list(dict.fromkeys(compress(words, self._engine.symbols_of(words) < 0)))

    def count(self, words: Words) -> int:
        """The exact number of trees; 0 if this is not a sentence of the grammar."""
        return Parses(self._engine, words).plain.count()

    def log_weight(self, words: Words) -> float:
        """The logarithm of the weight of all trees: under a PCFG, of the sentence's probability."""
        return Parses(self._engine, words).weighted.log_total()

    def trees(self, words: Words) -> Iterator[ScoredTree]:
        """All trees, the best first. Each is worked out only when it is asked for."""
        return Parses(self._engine, words).trees()

    def governors(
        self, words: Words, *, cutoff: float = CUTOFF, relations: FilePath | None = None
    ) -> list[list[Governor]]:
        """For each word, its governors whose expectation reaches `cutoff`. `relations` is a table to pool by."""
        check_cutoff(cutoff)
        self._warn_of_missing_heads()
        table, engine = self._pooling(relations) if relations else (None, self._engine)
        return Parses(engine, words).governors(cutoff, table)

    def estimate_from_trees(self, paths: Paths, *, weighting: str = "pcfg") -> "Grammar":
        """The same rules, weighted by their counts in files of bracketed trees."""
        self._check_weighting(weighting)
        return self._weighted(count_trees(self._statements, paths, weighting))

    def estimate_from_sentences(
        self, sentences: Iterable[Words], *, weighting: str = "pcfg", iterations: int = 5
    ) -> "Grammar":
        """The same rules, weighted by their expected counts in raw sentences, starting from the present weights."""
        self._check_weighting(weighting)
        if iterations < 1:
            raise LexparseError("iterations must be 1 or more")
        grammar, sentences = self, list(sentences)
        for _ in range(iterations):
            grammar = self._weighted(expected_counts(grammar._engine, sentences, weighting))
        return grammar

    def save_weights(self, path: FilePath) -> None:
        if not self._engine.weighting:
            raise LexparseError("the grammar has no estimated weights to save")
        self._engine.weighting.counts.save(path)

    def _check_weighting(self, weighting: str) -> None:
        check_choice("weighting", weighting, WEIGHTINGS)
        if weighting == "lexicalized":
            self._warn_of_missing_heads()

    def _warn_of_missing_heads(self) -> None:
        if self._headless:
            cause = "this rule marks no head with a prime; without a head table, such rules take their first child"
            warnings.warn(f"{self._headless.source}:{self._headless.line}: {cause}", stacklevel=1)

    def _weighted(self, counts: Counts) -> "Grammar":
        grammar = copy(self)
        grammar._engine = Engine(self._statements, self._engine.binarized, Weighting(self._statements, counts))
        grammar._by_relations = {}
        return grammar

    def _pooling(self, path: FilePath) -> tuple[Relations, Engine]:
        if path not in self._by_relations:
            symbols = (symbol for rule, *_ in self._statements for symbol in (Symbol(rule.parent), *rule.children))
            table, engine = Relations(path, {symbol.name for symbol in symbols}), self._engine
            if private := {index for index, (rule, *_) in enumerate(self._statements) if table.positions_in(rule)}:
                engine = Engine(self._statements, Binarized(self._statements, self._starts, private), engine.weighting)
            self._by_relations[path] = table, engine
        return self._by_relations[path]


def load_grammar(
    path: FilePath | NltkGrammar,
    *,
    heads: FilePath | None = None,
    lexicon: FilePath | None = None,
    weights: FilePath | None = None,
    encoding: str | None = None,
) -> Grammar:
    """Read a file in NLTK's notation, or take one of NLTK's grammar objects.

    `heads` is `penn2malt`, `collins` or a head table's file. `encoding` is that of the files which are not in Unicode.
    """
    heads, lexicon = (other and source_of(other, encoding) for other in (heads, lexicon))
    notation = notation_of(path) if isinstance(path, NltkGrammar) else read_notation(source_of(path, encoding))
    return Grammar(notation, heads, lexicon, weights)
