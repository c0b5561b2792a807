from typing import Any

import click

from lexparse.cli import options
from lexparse.models.guide.shapes import SIZES
from lexparse.tasks.distilling import USUAL_WORDS, distill
from lexparse.util.files import check_writable


@click.command("distill")
@click.argument("treebanks", metavar="TREEBANK...", nargs=-1, required=True)
@click.option(
    "--raw", metavar="FILE|FOLDER", multiple=True, required=True, help="Text for the teacher to label. May be repeated."
)
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@click.option("--encoder", metavar="NAME", help="The teacher's Hugging Face model; by default one for the language.")
@click.option("--size", type=click.Choice(list(SIZES)), help="Of the student: trades speed for accuracy.")
@click.option(
    "--words", type=click.IntRange(min=1), metavar="N", help=f"The most words to label; {USUAL_WORDS:,} by default."
)
@click.option("--dev", metavar="FILE", help="Held-out trees, to fit weights on and report scores for.")
@click.option("--epochs", type=click.IntRange(min=1), help="The student's passes over the trees.")
@click.option("--seed", type=click.IntRange(min=0), help="Of the sample and of training; 0 by default.")
@options.heads
@options.style
@options.encoding
def command(treebanks: tuple[str, ...], raw: tuple[str, ...], output: str, **choices: Any) -> None:
    """Make a model that is as fast as a plain one and more accurate, from a TREEBANK and raw text.

    A slow teacher learns the treebank with a pretrained encoder and labels a sample of the text, and a student learns
    from both. If it is stopped, the same command goes on from there. It needs the extra `encoder`.
    """
    check_writable(output)
    distill(treebanks, raw, progress=True, **options.given(choices)).save(output)
    click.echo(f"Wrote {output}", err=True)
