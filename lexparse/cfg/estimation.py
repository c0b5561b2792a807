"""Counts for a grammar's weights: observed in trees, or expected in raw sentences."""

import warnings
from collections.abc import Sequence

from lexparse.cfg.parses import EMPTY_LEMMA, Engine, Parses
from lexparse.cfg.weights import Counts
from lexparse.errors import LexparseError, error_at
from lexparse.io.formats.brackets import after_last_tree, read_free_trees
from lexparse.io.streams.chunks import read_chunks
from lexparse.io.streams.paths import Paths, files_in
from lexparse.trees.phrases import Node
from lexparse.trees.rules import START_CATEGORY, START_LEMMA, Rule, Statement, Symbol


def expected_counts(engine: Engine, sentences: Sequence[Sequence[str]], weighting: str) -> Counts:
    """Count the rules of raw sentences, each tree by its share of its sentence (the E step of inside-outside)."""
    counts, uncovered = Counts(weighting), 0
    for words in sentences:
        parses = Parses(engine, words)
        if parses.plain.root < 0:
            uncovered += 1
        else:
            parses.add_expected_counts(counts)
    if uncovered == len(sentences):
        raise LexparseError("the grammar has a tree for none of the sentences")
    if uncovered:
        warnings.warn(f"{uncovered} of {len(sentences)} sentences have no tree, and were left out", stacklevel=1)
    return counts


def count_trees(statements: Sequence[Statement], paths: Paths, weighting: str) -> Counts:
    """Count the rules in files of bracketed trees. A rule that the grammar lacks is an error."""
    counts = Counts(weighting)
    rules = {(rule.parent, rule.children): rule for rule, *_ in reversed(statements)}
    for path in files_in(paths, trees=True):
        for chunk in read_chunks(path, after_last_tree):
            for line, top in read_free_trees(chunk):
                try:
                    _count_tree(top.children[0] if not top.label and len(top.children) == 1 else top, rules, counts)
                except KeyError as error:
                    raise error_at(
                        chunk.source, line, f"the grammar has no rule {Rule._make([*error.args[0], None, None])}"
                    ) from None
    if not counts.rules:
        raise LexparseError("no trees to learn from")
    return counts


def _count_tree(top: Node, rules: dict[tuple[str, tuple[Symbol, ...]], Rule], counts: Counts) -> None:
    is_lexicalized = counts.weighting == "lexicalized"
    lemmas: dict[int, str] = {}
    for node in reversed(top.walk()):
        if node.form is not None:
            lemmas[id(node)] = node.form
            continue
        symbols = tuple(Symbol(child.form or child.label, child.form is not None) for child in node.children)
        rule = rules[node.label, symbols]
        head = rule.head or 0
        lemma = lemmas[id(node)] = rule.lemma or (lemmas[id(node.children[head])] if symbols else EMPTY_LEMMA)
        counts.rules[lemma * is_lexicalized, str(rule)] += 1
        for place, child in enumerate(node.children if is_lexicalized else ()):
            if place != head and lemmas[id(child)] != EMPTY_LEMMA:
                counts.heads[symbols[place].name, node.label, lemma, lemmas[id(child)]] += 1
    if is_lexicalized and lemmas[id(top)] != EMPTY_LEMMA:
        counts.heads[top.label, START_CATEGORY, START_LEMMA, lemmas[id(top)]] += 1
