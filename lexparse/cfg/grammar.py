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
    """A context-free grammar that is ready to parse, made by `lexparse.load_grammar`. Threads may share one."""

    def __init__(
        self, notation: Notation, heads: FilePath | None, lexicon: FilePath | None, weights: FilePath | None
    ) -> None:
        self._statements, self._starts = load_rules(notation, heads, lexicon)
        weighting = Weighting(self._statements, read_counts(weights, self._statements)) if weights else None
        self._engine = Engine(self._statements, Binarized(self._statements, self._starts), weighting)
        self._by_relations: dict[FilePath, tuple[Relations, Engine]] = {}
        self._headless = next((statement for statement in self._statements if statement.rule.head is None), None)

    def unknown_words(self, words: Words) -> list[str]:
        """Find the words that no rule or lexicon entry has.

        Args:
            words: The sentence's word forms.

        Returns:
            Each such word once, in the sentence's order.
        """
        return list(dict.fromkeys(compress(words, self._engine.symbols_of(words) < 0)))

    def count(self, words: Words) -> int:
        """Count a sentence's trees without listing them.

        Args:
            words: The sentence's word forms.

        Returns:
            The exact number, however large; 0 if this is not a sentence of the grammar.
        """
        return Parses(self._engine, words).plain.count()

    def log_weight(self, words: Words) -> float:
        """Sum the weights of all a sentence's trees. Under a PCFG, that is the sentence's probability.

        Args:
            words: The sentence's word forms.

        Returns:
            The natural logarithm of the sum; `-inf` if there is no tree.
        """
        return Parses(self._engine, words).weighted.log_total()

    def trees(self, words: Words) -> Iterator[ScoredTree]:
        """List a sentence's trees. Each is worked out only when it is asked for.

        Args:
            words: The sentence's word forms.

        Returns:
            An iterator over all trees, the best first; empty if this is not a sentence of the grammar.
        """
        return Parses(self._engine, words).trees()

    def governors(
        self, words: Words, *, cutoff: float = CUTOFF, relations: FilePath | None = None
    ) -> list[list[Governor]]:
        """Find each word's expected governors over all trees of its sentence.

        Args:
            words: The sentence's word forms.
            cutoff: The least expectation that is listed, from 0 to 1.
            relations: The file of a table that pools pairs of categories into relations.

        Returns:
            For each word, its governors, the likeliest first; none if the sentence has no tree.
        """
        check_cutoff(cutoff)
        self._warn_of_missing_heads()
        table, engine = self._pooling(relations) if relations else (None, self._engine)
        return Parses(engine, words).governors(cutoff, table)

    def estimate_from_trees(self, paths: Paths, *, weighting: str = "pcfg") -> "Grammar":
        """Weight the rules by their counts in a treebank.

        Args:
            paths: A file or folder of bracketed trees made of the grammar's rules, or several.
            weighting: `"pcfg"` for a probability for each rule, or `"lexicalized"` to condition on head words too.

        Returns:
            A new grammar with the same rules. This one is unchanged.
        """
        self._check_weighting(weighting)
        return self._weighted(count_trees(self._statements, paths, weighting))

    def estimate_from_sentences(
        self, sentences: Iterable[Words], *, weighting: str = "pcfg", iterations: int = 5
    ) -> "Grammar":
        """Weight the rules by their expected counts in raw sentences (inside-outside), from the present weights.

        Args:
            sentences: Each is a list of word forms. Those that have no tree add nothing.
            weighting: `"pcfg"` for a probability for each rule, or `"lexicalized"` to condition on head words too.
            iterations: How many rounds of counting and weighting; 1 or more.

        Returns:
            A new grammar with the same rules. This one is unchanged.
        """
        self._check_weighting(weighting)
        if iterations < 1:
            raise LexparseError("iterations must be 1 or more")
        grammar, sentences = self, list(sentences)
        for _ in range(iterations):
            grammar = self._weighted(expected_counts(grammar._engine, sentences, weighting))
        return grammar

    def save_weights(self, path: FilePath) -> None:
        """Save estimated weights, for `load_grammar(..., weights=path)`. A grammar without any is an error.

        Args:
            path: The JSON file to write.
        """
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
        """Read a table of relations once, and compile the grammar so that the rules it names can be told apart."""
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
    """Read a context-free grammar, which may have probabilities, head marks and flat features.

    Args:
        path: A file in NLTK's notation, or NLTK's `CFG`, `PCFG` or `FeatureGrammar` itself.
        heads: Chooses the head of each rule that marks none: `"penn2malt"`, `"collins"` or a head table's file.
        lexicon: A file with a word, its category and perhaps its lemma on each line.
        weights: A file made by `Grammar.save_weights` or `lexparse estimate` for the same rules.
        encoding: Of the files that are not in Unicode; detected by default.

    Returns:
        The grammar, ready to parse.
    """
    heads, lexicon = (other and source_of(other, encoding) for other in (heads, lexicon))
    notation = notation_of(path) if isinstance(path, NltkGrammar) else read_notation(source_of(path, encoding))
    return Grammar(notation, heads, lexicon, weights)
