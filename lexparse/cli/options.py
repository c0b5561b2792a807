"""Arguments and options that several commands share."""

from collections.abc import Callable, Collection
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from lexparse.io.formats.outputs import OUTPUT_FORMATS
from lexparse.io.formats.skipping import ERROR_POLICIES
from lexparse.io.formats.sources import INPUT_FORMATS
from lexparse.io.streams.paths import source_of, sources_of
from lexparse.pipeline.engine import Pipeline, load_pipeline
from lexparse.pipeline.file_options import DECODERS, MOST_TREES
from lexparse.pipeline.options import PROBABILITIES, SEARCHES, TAG_SOURCES
from lexparse.trees.style import STYLES
from lexparse.trees.switches import Switches
from lexparse.util.files import STANDARD_STREAM

_PATHS = (
    *("file", "train", "dev", "gold", "system_file", "against", "grammar", "lexicon", "heads", "relations"),
    *("dictionary", "templates", "tagset"),
)

files = click.argument("files", nargs=-1, callback=lambda _, __, paths: paths or (STANDARD_STREAM,))
output = click.option(
    "-o", "--output", default=STANDARD_STREAM, metavar="OUT", help="Write here, not to standard output."
)
model = click.option("-m", "--model", metavar="MODEL", help="A file made by `lexparse train`.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
threads = click.option("--threads", type=click.IntRange(min=1), help="All cores by default.")
input_format = click.option(
    "--from",
    "input_format",
    type=click.Choice(INPUT_FORMATS),
    help="Detected by default, but for lines (a sentence a line) and tokens (the same, with spaces between its words).",
)
heads = click.option(
    "--heads", metavar="METHOD", help="For brackets: penn2malt, collins, chinese, structural, or a head table's file."
)
style = click.option("--style", type=click.Choice(STYLES), help="The annotation style; detected by default.")
tags = click.option(
    "--tags",
    type=click.Choice(TAG_SOURCES),
    default="predict",
    show_default=True,
    help="Predict all tags, trust the input's, or trust them for unknown words only.",
)
search = click.option(
    "--search",
    type=click.Choice(SEARCHES),
    default="pruned",
    show_default=True,
    help="Prune by arc scores before the chart, use only the chart's own beam (slow), or drop nothing (very slow).",
)
probabilities = click.option(
    "--probabilities",
    type=click.Choice(PROBABILITIES),
    default="calibrated",
    show_default=True,
    help="With the temperature that was fitted on held-out trees, or the model's own.",
)


def grammar(required: bool) -> Callable[[Callable[..., None]], Callable[..., None]]:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in (
            click.option("--weights", metavar="FILE", help="The grammar's, from `lexparse estimate`."),
            click.option("--lexicon", metavar="FILE", help="The grammar's words, with their categories and lemmas."),
            click.option("--heads", metavar="penn2malt|collins|FILE", help="A head table, for rules without a prime."),
            click.option("--grammar", required=required, metavar="FILE", help="Your own, in NLTK's notation."),
        ):
            command = option(command)
        return command

    return decorate


def encoding(command: Callable[..., None]) -> Callable[..., None]:
    """Attaches --encoding to the command's paths. It overrules for FILES, and is a fallback for all others."""

    @wraps(command)
    def with_encoding(encoding: str | None, **arguments: Any) -> None:
        for name, path in arguments.items():
            if name == "files":
                arguments[name] = sources_of(path, encoding)
            elif name in _PATHS and isinstance(path, str):
                arguments[name] = source_of(path, encoding)
        command(**arguments)

    return click.option("--encoding", metavar="NAME", help="Of the input, such as windows-1250; else detected.")(
        with_encoding
    )


def parsing(command: Callable[..., None]) -> Callable[..., None]:
    """The options that say how files are parsed and written."""
    decoding = "The best tree, or that with the most expected correct heads."
    errors = "At a bad sentence: stop, or report it, pass it through marked and go on."
    for option in (
        click.option("--on-error", type=click.Choice(ERROR_POLICIES), default="stop", show_default=True, help=errors),
        click.option("--exhaustive", is_flag=True, help="The same as --search exhaustive."),
        search,
        probabilities,
        click.option("--dictionary", metavar="FILE", help="The tags that unknown words may have."),
        click.option("--decode", type=click.Choice(DECODERS), default="best", show_default=True, help=decoding),
        click.option("--nbest", type=click.IntRange(1, MOST_TREES), metavar="K", help="Write the K best trees."),
        click.option("--confidence", is_flag=True, help="Write each head's probability into MISC, as HeadProb."),
        tags,
        click.option("--to", "output_format", type=click.Choice(OUTPUT_FORMATS), default="conllu", show_default=True),
        input_format,
    ):
        command = option(command)
    return command


def switches(names: Collection[str] | None = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """An option for each of these switches of the grammar, or of all. It is None unless it is given."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for switch in (switch for switch in reversed(fields(Switches)) if names is None or switch.name in names):
            flag, choices = switch.name.replace("_", "-"), switch.metadata["choices"]
            declaration = f"--{flag}/--no-{flag}" if isinstance(switch.default, bool) else f"--{flag}"
            kind = click.Choice(choices) if choices else None
            command = click.option(declaration, default=None, type=kind, help=switch.metadata["meaning"])(command)
        return command

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def pipeline_of(path: str | None) -> Pipeline:
    if path is not None:
        return load_pipeline(path)
    from lexparse.sample import sample_pipeline

    click.echo(
        "No model given (-m): using a toy model of the bundled English and Czech sample. "
        "For real work, run `lexparse train` on a treebank.",
        err=True,
    )
    return sample_pipeline()
