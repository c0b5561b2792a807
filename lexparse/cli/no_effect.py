"""Warnings of options that the command line names in vain."""

from collections.abc import Collection

import click
from click.core import ParameterSource

from lexparse.pipeline.no_effect import warn_of_no_effect


def warn_if_given(names: Collection[str], reason: str) -> None:
    """Warn that these options of the running command have no effect, if they were typed, even with their defaults."""
    context = click.get_current_context()
    for parameter in context.command.params:
        if parameter.name in names and context.get_parameter_source(parameter.name) is ParameterSource.COMMANDLINE:
            warn_of_no_effect(max(parameter.opts, key=len).removeprefix("--"), reason)
