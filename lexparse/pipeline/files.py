"""Running a pipeline from files to output."""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

from lexparse.io.formats.markup import Marked
from lexparse.io.formats.outputs import sentence_writer
from lexparse.io.formats.skipping import Skipped, sifted
from lexparse.io.formats.sources import Job
from lexparse.io.streams.paths import Paths
from lexparse.pipeline.engine import ChunkHeadFinder, GovernorFinder, Pipeline
from lexparse.pipeline.file_options import FileOptions
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.results import render_nbest
from lexparse.trees.batch import Column
from lexparse.util.files import FilePath, open_output
from lexparse.util.parallel import ordered_map


class Rendered(NamedTuple):
    text: bytes
    errors: list[str]  # of the sentences that were skipped


def render(pipeline: Pipeline, file_options: FileOptions, job: Job) -> Rendered:
    """Take one chunk from its bytes to those of its output."""
    output_format, options = file_options.output_format, file_options.parse_options
    texts, errors = [], []
    for part in sifted(job) if file_options.on_error == "skip" else [job()]:
        if isinstance(part, Skipped):
            texts.append(part.render(output_format))
            errors.append(str(part.error))
        elif not part.word_count:
            texts.append(part.text if output_format == "conllu" else b"")
        elif file_options.nbest:
            texts += [render_nbest(trees, output_format) for trees in pipeline.nbest(part, options, file_options.nbest)]
        else:
            parsed = pipeline.analyse(part, options, file_options.confidence, file_options.decode)
            texts.append(parsed.render(output_format))
    return Rendered(b"".join(texts), errors)


def parse_files(
    pipeline: Pipeline,
    paths: Paths,
    output: FilePath,
    input_format: str | None,
    file_options: FileOptions,
    threads: int | None,
) -> int:
    """Returns how many bad sentences were skipped; each is also a warning."""
    file_options.check()
    jobs, skipped = pipeline.jobs(paths, input_format, file_options.nbest or 1), 0
    with open_output(output) as stream, sentence_writer(stream, file_options.output_format) as write:
        for rendered in ordered_map(partial(render, pipeline, file_options), jobs, threads):
            write(rendered.text)
            skipped += len(rendered.errors)
            for error in rendered.errors:
                warnings.warn(f"{error} (skipped)", stacklevel=1)
    return skipped


def file_markup(
    pipeline: Pipeline,
    paths: Paths,
    input_format: str | None,
    options: ParseOptions,
    find: GovernorFinder | ChunkHeadFinder,
    threads: int | None,
) -> Iterator[Marked]:
    """Each sentence's words, and what `find` has for each word: its governors, or the chunks that it heads."""

    def sentences(job: Job) -> list[Marked]:
        batch = job()
        words, markup = batch.column(Column.FORM), find(batch, options) if batch.word_count else []
        return [(words[start:end], markup[start:end]) for start, end in pairwise(batch.offsets.tolist())]

    return chain.from_iterable(ordered_map(sentences, pipeline.jobs(paths, input_format), threads))
