import click

from lexparse.cli import options
from lexparse.cli.no_effect import warn_if_given
from lexparse.models.baselines.transitions import ORACLES
from lexparse.pipeline.engine import load_pipeline
from lexparse.tasks.tracing import traces
from lexparse.util.files import open_output


@click.command("trace")
@options.files
@click.option("-m", "--model", metavar="MODEL", help="A malt model. Without one, the oracle takes the trees apart.")
@click.option("--oracle", type=click.Choice(ORACLES), default=ORACLES[0], show_default=True)
@options.output
@options.input_format
@options.encoding
def command(files: tuple[str, ...], model: str | None, oracle: str, output: str, input_format: str | None) -> None:
    """Show each step that Malt takes on the sentences of FILES."""
    if model:
        warn_if_given(["oracle"], "with a model, which chooses the steps itself")
    with open_output(output) as stream:
        for lines in traces(files, input_format, load_pipeline(model) if model else oracle):
            stream.writelines(f"{line}\n".encode() for line in (*lines, ""))
