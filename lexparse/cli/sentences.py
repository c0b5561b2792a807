"""What the commands for a user's grammar share."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, TypeVar

import click

from lexparse.errors import LexparseError
from lexparse.io.formats.sources import Line, read_word_lists
from lexparse.util.parallel import ordered_map

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar

Answer = TypeVar("Answer")


def grammar_of(grammar: str, heads: str | None, lexicon: str | None, weights: str | None) -> "Grammar":
    from lexparse.cfg.grammar import load_grammar

    return load_grammar(grammar, heads=heads, lexicon=lexicon, weights=weights)


def answers(
    grammar: "Grammar",
    files: tuple[str, ...],
    input_format: str | None,
    threads: int | None,
    ask: Callable[[list[str]], Answer],
    has_tree: Callable[[Answer], object],
) -> Iterator[tuple[list[str], Answer]]:
    """Each sentence's words and answer. A sentence without a tree is reported, and the run goes on."""

    def answer(line: Line) -> tuple[Line, Answer]:
        try:
            return line, ask(line.words)
        except LexparseError as error:
            raise LexparseError(f"{line.place}: {error}") from error

    for line, found in ordered_map(answer, read_word_lists(files, input_format), threads):
        if unknown := grammar.unknown_words(line.words):
            click.echo(f"{line.place}: no tree; unknown words: {' '.join(unknown)}", err=True)
        elif line.words and not has_tree(found) and not grammar.count(line.words):
            click.echo(f"{line.place}: no tree", err=True)
        yield line.words, found
