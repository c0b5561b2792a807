from typing import Any

import click

from lexparse.cfg.weights import WEIGHTINGS
from lexparse.cli import options
from lexparse.io.formats.sources import read_word_lists
from lexparse.util.files import check_writable


@click.command("estimate")
@options.files
@options.grammar(required=True)
@click.option("-o", "--output", required=True, metavar="WEIGHTS", help="The file to write, for --weights.")
@click.option("--weighting", type=click.Choice(WEIGHTINGS), default=WEIGHTINGS[0], show_default=True)
@click.option("--trees", is_flag=True, help="FILES hold bracketed trees, not raw sentences.")
@click.option("--iterations", type=click.IntRange(min=1), default=5, show_default=True, help="Over raw sentences.")
@options.encoding
def command(
    files: tuple[str, ...], output: str, weighting: str, trees: bool, iterations: int, **grammar_files: Any
) -> None:
    """Estimate a grammar's weights from raw sentences, one a line, or from trees."""
    check_writable(output)
    grammar = options.grammar_of(**grammar_files)
    if trees:
        grammar = grammar.estimate_from_trees(files, weighting=weighting)
    else:
        sentences = (line.words for line in read_word_lists(files, None) if line.words)
        grammar = grammar.estimate_from_sentences(sentences, weighting=weighting, iterations=iterations)
    grammar.save_weights(output)
