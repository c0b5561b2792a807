"""`lexparse find`: search trees or raw text with a request."""

import click

from lexparse.cli import options
from lexparse.io.formats.skipping import Rejects
from lexparse.io.streams.paths import extension_of
from lexparse.patterns.keys import parse_key
from lexparse.patterns.named import named_requests, summary_of
from lexparse.pipeline.files import is_immediate
from lexparse.tasks.finding import Search, Wanted, load_request
from lexparse.tasks.match_output import MATCH_FORMATS, written_counts, written_matches
from lexparse.util.files import open_output


def _list_requests(context: click.Context, _: click.Parameter, is_wanted: bool) -> None:
    if is_wanted:
        width = max(map(len, named_requests()))
        for name, request in named_requests().items():
            click.echo(f"{name.ljust(width)}  {summary_of(request)}")
        context.exit()


def _print_request(context: click.Context, _: click.Parameter, name: str | None) -> None:
    if name is not None:
        if name not in named_requests():
            raise click.BadParameter(f"choose from {', '.join(named_requests())}")
        click.echo(named_requests()[name], nl=False)
        context.exit()


@click.command("find")
@click.argument("request")
@options.files
@options.model
@options.output
@click.option("--count", is_flag=True, help="Print only the number of matches.")
@click.option("--key", "keys", multiple=True, metavar="KEY", help="Count the matches by a key, such as V.lemma.")
@click.option("--confidence", is_flag=True, help="Give each match its probability.")
@click.option(
    "--min-probability",
    type=click.FloatRange(0, 1),
    metavar="P",
    help="Find what is at least so probable, in any tree.",
)
@click.option("--expected", is_flag=True, help="Count by summing the probabilities of the matches of all trees.")
@click.option("--first", type=click.IntRange(min=1), metavar="N", help="Write only the first N matches.")
@click.option("--to", "output_format", type=click.Choice(MATCH_FORMATS), help="By default as OUT ends, else text.")
@click.option("--reparse", is_flag=True, help="Parse the words of files that hold trees, too.")
@click.option(
    "--list", is_flag=True, is_eager=True, expose_value=False, callback=_list_requests, help="List the named requests."
)
@click.option(
    "--print", metavar="NAME", is_eager=True, expose_value=False, callback=_print_request, help="Print one, to copy it."
)
@options.threads
@options.input_format
@options.heads
@options.records
@options.streaming
@options.encoding
def command(
    request: str,
    files: tuple[str, ...],
    model: str | None,
    output: str,
    count: bool,
    keys: tuple[str, ...],
    confidence: bool,
    min_probability: float | None,
    expected: bool,
    first: int | None,
    output_format: str | None,
    reparse: bool,
    threads: int | None,
    input_format: str | None,
    heads: str | None,
    on_error: str,
    rejects: str | None,
) -> None:
    """Find the matches of REQUEST in FILES, or in standard input. What has no trees is parsed first.

    REQUEST is in Grew's language, such as 'pattern { V -[obj]-> O }'. It can also be a file, or a name from --list.
    """
    is_counting = count or bool(keys) or expected
    if is_counting and first:
        raise click.UsageError("--first limits the matches that are written, and counting writes none")
    plan = load_request(request)
    parsed_keys = {key: parse_key(key, plan) for key in keys}
    wanted = Wanted(confidence, min_probability or 0 if expected else min_probability, reparse)
    search = Search(plan, model, wanted, list(parsed_keys.values()))
    output_format = output_format or (extension_of(output) if extension_of(output) in MATCH_FORMATS else "text")
    jobs, answers_at_once = search.file_jobs(files, input_format, heads), is_immediate(files)
    threads = 1 if answers_at_once else threads
    with open_output(output) as stream, Rejects().kept_in(rejects) as kept:
        skipped = kept if on_error == "skip" else None
        if is_counting:
            texts = written_counts(search, jobs, parsed_keys, expected, output_format, threads, skipped)
        else:
            texts = written_matches(search, jobs, output_format, first, threads, skipped)
        for text in texts:
            stream.write(text)
            if answers_at_once:
                stream.flush()
    if kept.count:
        click.echo(f"Bad sentences skipped: {kept.count}", err=True)
