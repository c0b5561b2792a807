import click

from lexparse.models.baselines.templates import DEFAULT_FILE


@click.command("templates")
def command() -> None:
    """Print the feature templates of mst and malt, to change and give to `train --templates`."""
    click.echo(DEFAULT_FILE.read_bytes(), nl=False)
