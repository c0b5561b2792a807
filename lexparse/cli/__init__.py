"""Private: the `lexparse` command.

Each subcommand is a module that declares its options, calls the library and prints. It is imported only when it runs.
Start with `parse.py`; `options.py` has the options that commands share. This folder may import any other.
"""

import gc
import importlib
import os
import sys
import warnings

import click

from lexparse.cli.interrupts import stop_promptly
from lexparse.errors import LexparseError
from lexparse.util.version import VERSION

# lexparse has its own threads. Those of BLAS would only spin while NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_GROUPS = {
    "Everyday": {
        "parse": "Tag and parse text.",
        "find": "Search text or trees for a pattern.",
        "show": "Draw trees.",
        "serve": "Answer over HTTP, as UDPipe does, with a page to try it on.",
        "get": "Make a model for a language, by its name.",
        "train": "Train a model on a treebank.",
        "distill": "Make a better model with raw text too.",
        "evaluate": "Score parses against gold trees.",
        "info": "Describe a model.",
    },
    "Large corpora": {
        "batch": "Parse on many machines, resumably.",
        "governors": "List or sum the words' expected governors.",
        "bench": "Time a model.",
    },
    "Treebanks": {
        "select": "Choose the sentences most worth correcting.",
        "check": "List the annotated arcs that are likely to be wrong.",
        "convert": "Change the format, or the kind of tree.",
        "stats": "Count sentences, words, tags and crossing arcs.",
        "compare": "Show how far two sets of trees agree.",
    },
    "Your own grammar": {
        "forest": "Count, score or list a sentence's trees.",
        "estimate": "Estimate the weights of the rules.",
    },
    "The papers and the baselines": {
        "experiment": "Repeat the experiments of Collins et al.",
        "cluster": "Cluster a treebank's tags into a tagset.",
        "vote": "Combine several parses of the same words.",
        "trace": "Show each step that Malt takes.",
        "templates": "Print the feature templates of mst and malt.",
    },
}
_COMMANDS = tuple(name for names in _GROUPS.values() for name in names)


class _Commands(click.Group):
    """The group of subcommands, which imports each on demand and turns failures into messages and exit codes."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        # Modules live to the end, and collecting among them would take a tenth of a short run.
        gc.disable()
        module = importlib.import_module(f"lexparse.cli.{cmd_name}")
        gc.freeze()
        gc.enable()
        return module.command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for title, summaries in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in summaries.items()])

    def invoke(self, ctx: click.Context) -> None:
        stop_promptly()
        try:
            with warnings.catch_warnings():
                warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
                super().invoke(ctx)
        except BrokenPipeError:
            # The reader has what it wanted. Python would fail again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from error
        except LexparseError as error:
            raise click.ClickException(str(error)) from error
        except MemoryError as error:
            raise click.ClickException("out of memory") from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="lexparse")
def main() -> None:
    """A fast, trainable syntactic parser."""
