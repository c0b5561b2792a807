"""Expected chunk heads under a user's grammar (Schmid and Rooth 2001, section 6)."""

from collections import defaultdict
from collections.abc import Sequence

from lexparse.cfg.grammar import Grammar
from lexparse.cfg.parses import Parses
from lexparse.trees.chunks import ChunkCategories, ChunkHead, likeliest_chunks
from lexparse.trees.governor import check_cutoff
from lexparse.trees.rules import Rule


class ChunkHeadFinder:
    """Finds how likely each word of a sentence is to head a chunk of the named categories.

    A chunk is counted at its lowest phrase: a rule such as NP -> NP' PP only makes it longer.
    """

    def __init__(self, grammar: Grammar, names: str, cutoff: float) -> None:
        check_cutoff(cutoff)
        grammar._warn_of_missing_heads()
        self._engine, self._cutoff = grammar._engine, cutoff
        rules = [statement.rule for statement in self._engine.statements]
        categories = ChunkCategories(names, {rule.parent for rule in rules})
        self._chunks = [_opened_chunk(rule, categories) for rule in rules]

    def __call__(self, words: Sequence[str]) -> list[list[ChunkHead]]:
        forest, heads = Parses(self._engine, words).lexicalized
        expected: list[dict[str, float]] = [defaultdict(float) for _ in words]
        edges = forest.edge_array()
        completed_rules = self._engine.binarized.completed_rules[edges["step"]]
        for (step, head), rule, flow in zip(
            edges[["step", "governor"]].tolist(), completed_rules.tolist(), forest.flow().tolist(), strict=True
        ):
            if step >= 0 and rule >= 0 and (chunk := self._chunks[rule]) and (position := heads[head][0]):
                expected[position - 1][chunk] += flow
        return [likeliest_chunks(word, self._cutoff) for word in expected]


def _opened_chunk(rule: Rule, categories: ChunkCategories) -> str | None:
    """Return the kind of chunk that a rule starts, or None if it starts none or only extends one."""
    chunk = categories.chunk_of(rule.parent)
    head = rule.children[rule.head or 0] if rule.children else None
    return None if head and not head.is_word and categories.chunk_of(head.name) == chunk else chunk
