import sys
from itertools import islice
from typing import Any

import click

from lexparse.cli import options
from lexparse.tasks.grammar_answers import answers
from lexparse.util.files import open_output

_NO_TREE = ("0\n", "-inf\n", "\n")


@click.command("forest")
@options.files
@options.grammar(required=True)
@options.output
@options.threads
@options.input_format
@click.option("--count", is_flag=True, help="Print each sentence's exact number of trees.")
@click.option("--score", is_flag=True, help="Print the logarithm of each sentence's probability.")
@click.option(
    "--best", type=click.IntRange(min=0), metavar="K", help="List the K best trees; 0 for all.  [default: 10]"
)
@options.encoding
def command(
    files: tuple[str, ...],
    output: str,
    threads: int | None,
    input_format: str | None,
    count: bool,
    score: bool,
    best: int | None,
    **grammar_files: Any,
) -> None:
    """Count, score or list the trees that a grammar gives the sentences of FILES, one a line.

    A listed tree comes after its log weight and its share of the sentence's weight.
    """
    if count + score + (best is not None) > 1:
        raise click.UsageError("choose one of --count, --score and --best")
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    grammar = options.grammar_of(**grammar_files)

    def ask(words: list[str]) -> str:
        if count or score:
            return f"{grammar.count(words)}\n" if count else f"{grammar.log_weight(words):.6f}\n"
        trees = islice(grammar.trees(words), 10 if best is None else best or None)
        return "".join(f"{tree.log_weight:.6f}\t{tree.share:.6g}\t{tree.brackets}\n" for tree in trees) + "\n"

    with open_output(output) as stream:
        for _, text in answers(grammar, files, input_format, threads, ask, lambda text: text not in _NO_TREE):
            stream.write(text.encode())
