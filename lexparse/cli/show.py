from functools import cache
from itertools import islice

import click

from lexparse.cli import options
from lexparse.cli.no_effect import warn_if_given
from lexparse.parser import pipeline_for
from lexparse.tasks.showing import PICTURE_FORMATS, given_scenes, parsed_scenes, write_pictures


@click.command("show")
@options.files
@options.model
@options.output
@options.input_format
@click.option("--to", "output_format", type=click.Choice(PICTURE_FORMATS), help="By default as OUT ends, else text.")
@click.option("--phrases/--dependencies", default=None, help="The kind of tree; phrases by default for brackets.")
@click.option("--first", type=click.IntRange(min=1), metavar="N", help="Draw only the first N sentences.")
@options.tags
@options.heads
@options.encoding
def command(
    files: tuple[str, ...],
    model: str | None,
    output: str,
    input_format: str | None,
    output_format: str | None,
    phrases: bool | None,
    first: int | None,
    tags: str,
    heads: str | None,
) -> None:
    """Draw the trees of FILES, or with a model its parses, doubts and alternative governors."""
    if model:
        warn_if_given(["heads"], "with a model, which finds the heads itself")
        scenes = parsed_scenes(pipeline_for(model), files, input_format, tags, bool(phrases))
    else:
        warn_if_given(["tags"], "without a model (-m)")
        scenes = given_scenes(files, input_format, heads, phrases, cache(lambda: pipeline_for(None)))
    write_pictures(islice(scenes, first), output, output_format)
