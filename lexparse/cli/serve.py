from typing import Any

import click

from lexparse.cli import options
from lexparse.io.layout import LAYOUTS
from lexparse.server.limits import MAX_BYTES, TIMEOUT
from lexparse.server.starting import HOST, PORT, asgi_app, run_server


@click.command("serve", context_settings={"show_default": True})
@click.option(
    "-m",
    "--model",
    "models",
    multiple=True,
    metavar="[NAME=]MODEL",
    help="A model's file, a language from `get`, or `starter` (the default). Repeat it to serve several.",
)
@click.option(
    "--layout", type=click.Choice(LAYOUTS), help="As in parse. With none, no markup is left out of the words."
)
@click.option("--abbreviations", metavar="FILE", help="As in parse.")
@click.option("--host", default=HOST, metavar="ADDRESS", help="Listen here; 0.0.0.0 lets other machines in.")
@click.option("--port", type=click.IntRange(0, 65535), default=PORT, metavar="N", help="0 takes any free port.")
@click.option("--allow-host", "allow_hosts", multiple=True, metavar="NAME", help="Also answer to this Host.")
@click.option("--allow-origin", "allow_origins", multiple=True, metavar="URL", help="Let this origin's pages call it.")
@click.option("--max-bytes", type=click.IntRange(min=1), default=MAX_BYTES, metavar="N", help="The largest request.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0.1),
    default=TIMEOUT,
    metavar="SECONDS",
    help="How long a client may take to send a request, or to take a part of the answer.",
)
@click.option("--log-requests", is_flag=True, help="Print each request's route, status and time, but never its text.")
@options.threads
def command(host: str, port: int, timeout: float, log_requests: bool, **choices: Any) -> None:
    """Answer over HTTP as UDPipe's web service does, with JSON routes and a page at / too.

    If LEXPARSE_TOKEN is set, clients must send it as a bearer token.
    """
    run_server(asgi_app(**choices), host, port, timeout, log_requests)
