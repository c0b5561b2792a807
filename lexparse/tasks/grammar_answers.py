"""Asking a user's grammar one question about each sentence of files."""

import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, TypeVar

from lexparse.errors import LexparseError
from lexparse.io.formats.sources import Line, read_word_lists
from lexparse.io.streams.paths import Paths
from lexparse.util.parallel import ordered_map

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar

Answer = TypeVar("Answer")


def answers(
    grammar: "Grammar",
    files: Paths,
    input_format: str | None,
    threads: int | None,
    ask: Callable[[list[str]], Answer],
    has_tree: Callable[[Answer], object],
) -> Iterator[tuple[list[str], Answer]]:
    """Yield each sentence's words and answer. A sentence without a tree is reported, and the run goes on."""

    def answer(line: Line) -> tuple[Line, Answer]:
        try:
            return line, ask(line.words)
        except LexparseError as error:
            raise LexparseError(f"{line.place}: {error}") from error

    for line, found in ordered_map(answer, read_word_lists(files, input_format), threads):
        if unknown := grammar.unknown_words(line.words):
            print(f"{line.place}: no tree; unknown words: {' '.join(unknown)}", file=sys.stderr)
        elif line.words and not has_tree(found) and not grammar.count(line.words):
            print(f"{line.place}: no tree", file=sys.stderr)
        yield line.words, found
