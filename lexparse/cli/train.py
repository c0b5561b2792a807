import os
from typing import Any

import click

from lexparse.cli import options
from lexparse.cli.training_options import training_options
from lexparse.io.model_store import model_path
from lexparse.training import train
from lexparse.util.files import FilePath, check_writable


def _is_same_file(one: FilePath, other: FilePath) -> bool:
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


@click.command("train")
@click.argument("files", nargs=-1, required=True)
@click.option("-o", "--output", required=True, metavar="MODEL", help="The model file to write.")
@click.option("--base", metavar="MODEL", help="Go on from this guided model, such as `starter`. It stays as it is.")
@training_options
@options.encoding
def command(files: tuple[str, ...], output: str, **choices: Any) -> None:
    """Train a model on treebank FILES. The name ud:en_ewt downloads that treebank of Universal Dependencies.

    Some heads, labels or tags may be _. With --base, a few trees are enough.

    The options from --tagset on are the grammar's switches. Each overrules the system's own choice.
    """
    check_writable(output)
    if choices["base"] and _is_same_file(model_path(choices["base"]), output):
        raise click.UsageError("-o names the base, which is never changed; choose another file")
    train(files, progress=True, **options.given(choices)).save(output)
    click.echo(f"Wrote {output}", err=True)
