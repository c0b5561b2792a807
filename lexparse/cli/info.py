import json

import click

from lexparse.cli import options
from lexparse.tasks.describing import describe, description_report


@click.command("info")
@click.argument("model", required=False)
@options.as_json
def command(model: str | None, as_json: bool) -> None:
    """Say what MODEL is, what it was trained on, and how well it scored. By default, the starter model."""
    description = describe(model)
    click.echo(json.dumps(description, indent=2, ensure_ascii=False) if as_json else description_report(description))
