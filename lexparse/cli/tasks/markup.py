"""What `lexparse governors` asks of a user's grammar."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar


def grammar_markup(
    grammar: "Grammar", cutoff: float, relations: str | None, chunks: str | None
) -> Callable[[list[str]], Sequence[Sequence[Any]]]:
    """A function from a sentence to each word's governors, or to the chunks that it heads."""
    if chunks is not None:
        from lexparse.cfg.chunk_heads import ChunkHeadFinder

        return ChunkHeadFinder(grammar, chunks, cutoff)
    grammar.governors([], relations=relations)  # so that a fault in the table is not laid at a sentence
    return partial(grammar.governors, cutoff=cutoff, relations=relations)
