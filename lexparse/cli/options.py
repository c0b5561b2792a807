"""Arguments and options that several commands share."""

import os
import sys
from collections.abc import Callable, Collection
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from lexparse.io.formats.outputs import OUTPUT_FORMATS, format_by_name
from lexparse.io.formats.skipping import ERROR_POLICIES
from lexparse.io.formats.sources import INPUT_FORMATS
from lexparse.io.layout import LAYOUTS
from lexparse.io.streams.paths import source_of, sources_of, with_reading
from lexparse.io.streams.progress import watched
from lexparse.pipeline.file_options import DECODERS, MOST_TREES
from lexparse.pipeline.options import EARLY_STOPS, PROBABILITIES, SEARCHES, TAG_SOURCES
from lexparse.trees.style import STYLES
from lexparse.trees.switches import Switches
from lexparse.util.files import STANDARD_STREAM

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar

_PATHS = (
    *("file", "train", "dev", "gold", "system_file", "against", "grammar", "lexicon", "heads", "relations"),
    *("dictionary", "templates", "tagset"),
)

files = click.argument("files", nargs=-1, callback=lambda _, __, paths: paths or (STANDARD_STREAM,))
output = click.option(
    "-o", "--output", default=STANDARD_STREAM, metavar="OUT", help="Write here, not to standard output."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
threads = click.option("--threads", type=click.IntRange(min=1), help="All cores by default.")
input_format = click.option(
    "--from",
    "input_format",
    type=click.Choice(INPUT_FORMATS),
    metavar="FORMAT",
    help=f"{', '.join(INPUT_FORMATS)}. Detected by default, but for documents (a document a line), "
    "lines (a sentence a line) and tokens (the same, with spaces between its words).",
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
normalize = click.option("--normalize", is_flag=True, help="Write the words in Unicode's NFC, not as they were typed.")


def model(command: Callable[..., None]) -> Callable[..., None]:
    """Attach -m, and the options that say how it reads raw text. With those, the command gets the loaded parser."""

    @wraps(command)
    def with_reading_settings(layout: str | None, abbreviations: str | None, **arguments: Any) -> None:
        if layout or abbreviations:
            from lexparse.parser import load

            arguments["model"] = load(arguments["model"], layout=layout, abbreviations=abbreviations)
        command(**arguments)

    names = "A model's file, a language from `get`, or `starter` (the default)."
    layouts = "Read the headings, lists, line breaks and markup of raw text (auto, the default), or not."
    decorated: Callable[..., None] = with_reading_settings
    for option in (
        click.option("--abbreviations", metavar="FILE", help="Words whose stop need not end a sentence, one a line."),
        click.option("--layout", type=click.Choice(LAYOUTS), help=layouts),
        click.option("-m", "--model", metavar="MODEL", help=names),
    ):
        decorated = option(decorated)
    return decorated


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
    """Attach --encoding to the command's paths. It overrules for FILES, and is a fallback for all others."""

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


def records(command: Callable[..., None]) -> Callable[..., None]:
    """Attach --text-field and --id-field to FILES, with the options that say what to do with a bad record."""

    @wraps(command)
    def with_fields(files: tuple[str, ...], text_field: str | None, id_field: str | None, **arguments: Any) -> None:
        if arguments["rejects"] is not None:
            if is_typed("on_error") and arguments["on_error"] == "stop":
                raise click.UsageError("--rejects keeps what is skipped, and --on-error stop skips nothing")
            if os.path.abspath(arguments["rejects"]) == os.path.abspath(arguments["output"]):
                raise click.UsageError("--rejects needs a file of its own, not the output")
            arguments["on_error"] = "skip"
        command(files=with_reading(files, text_field=text_field, id_field=id_field), **arguments)

    errors = "At a bad sentence or record: stop, or report it and go on."
    decorated: Callable[..., None] = with_fields
    for option in (
        click.option("--rejects", metavar="FILE", help="Skip what is bad, and write it here as it was."),
        click.option("--on-error", type=click.Choice(ERROR_POLICIES), default="stop", show_default=True, help=errors),
        click.option("--id-field", metavar="NAME", help="The field with a record's id; found by its name by default."),
        click.option("--text-field", metavar="NAME", help="The field with its text; found by its name by default."),
    ):
        decorated = option(decorated)
    return decorated


def streaming(command: Callable[..., None]) -> Callable[..., None]:
    """Attach --immediate to FILES, and show the progress through them."""

    @wraps(command)
    def with_progress(files: tuple[str, ...], immediate: bool, progress: bool | None, **arguments: Any) -> None:
        delay = 0 if progress else 1 if sys.stderr.isatty() else 15
        # A bar would run into the output on a terminal, and a conversation has no end to show.
        is_unwanted = immediate or (arguments["output"] == STANDARD_STREAM and sys.stdout.isatty())
        is_shown = not is_unwanted if progress is None else progress
        with watched(with_reading(files, is_immediate=immediate), delay if is_shown else None) as sources:
            command(files=sources, **arguments)

    decorated = click.option(
        "--progress/--no-progress", default=None, help="Show the share done and the time left; by default in long runs."
    )(with_progress)
    return click.option("--immediate", is_flag=True, help="Answer each line of a pipe as soon as it has come.")(
        decorated
    )


def is_typed(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def output_format_of(named: str, output: str, *choices: tuple[str, ...]) -> str:
    """Choose the output's format: that of --to if it was typed, else that of its extension, else the default."""
    return named if is_typed("output_format") else format_by_name(output, *choices) or named


def parsing(command: Callable[..., None]) -> Callable[..., None]:
    """Attach the options that say how files are parsed and written."""
    decoding = "The best tree, or that with the most expected correct heads."
    formats = "By default that of the output's extension, or conllu."
    for option in (
        records,
        normalize,
        click.option("--exhaustive", is_flag=True, help="The same as --search exhaustive."),
        search,
        probabilities,
        click.option("--dictionary", metavar="FILE", help="The tags that unknown words may have."),
        click.option("--decode", type=click.Choice(DECODERS), default="best", show_default=True, help=decoding),
        click.option("--nbest", type=click.IntRange(1, MOST_TREES), metavar="K", help="Write the K best trees."),
        click.option("--confidence", is_flag=True, help="Write each head's probability into MISC, as HeadProb."),
        tags,
        click.option("--only", type=click.Choice(EARLY_STOPS), help="Stop after the tokens, or the tags and lemmas."),
        click.option("--to", "output_format", type=click.Choice(OUTPUT_FORMATS), default="conllu", help=formats),
        input_format,
    ):
        command = option(command)
    return command


def switches(names: Collection[str] | None = None) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Attach an option for each of these switches of the grammar, or of all. It is None unless it is given."""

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


def grammar_of(grammar: str, heads: str | None, lexicon: str | None, weights: str | None) -> "Grammar":
    """Load the grammar that the options of `grammar` name."""
    from lexparse.cfg.grammar import load_grammar

    return load_grammar(grammar, heads=heads, lexicon=lexicon, weights=weights)
