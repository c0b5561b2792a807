"""Running a pipeline from files to output."""

from collections.abc import Sequence
from functools import partial
from typing import IO, NamedTuple

from lexparse.io.formats.conll import normalized
from lexparse.io.formats.frames import Frame, Reject
from lexparse.io.formats.outputs import sentence_writer
from lexparse.io.formats.skipping import Rejects, Skipped, sifted
from lexparse.io.formats.sources import Job
from lexparse.io.streams.paths import Paths, path_list
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions
from lexparse.pipeline.results import render_nbest
from lexparse.util.files import FilePath, open_output
from lexparse.util.parallel import ordered_map


class Rendered(NamedTuple):
    """The output of one chunk, and the sentences or records that were skipped in it."""

    text: bytes  # for a `sentence_writer`, as is the frame
    frame: Frame
    rejects: list[Reject]


def render(pipeline: Pipeline, file_options: FileOptions, job: Job) -> Rendered:
    """Take one chunk from its bytes to those of its output."""
    output_format, options = file_options.output_format, file_options.parse_options
    texts, frame, rejects = [], Frame(), []
    for part in sifted(job, file_options.on_error, partial(pipeline.check_input, options=options)):
        if isinstance(part, Skipped):
            texts.append(part.render(output_format))
            rejects.append(part.reject)
            continue
        batch, frame = part
        if file_options.normalize:
            batch, frame = normalized(batch), frame.normalized()
        if not batch.word_count:
            texts.append(batch.text if output_format == "conllu" else b"")
        elif file_options.nbest:
            texts += [
                render_nbest(trees, output_format) for trees in pipeline.nbest(batch, options, file_options.nbest)
            ]
        else:
            parsed = pipeline.analyse(batch, options, file_options.confidence, file_options.decode)
            texts.append(parsed.render(output_format))
    return Rendered(b"".join(texts), frame, rejects)


def is_immediate(paths: Paths) -> bool:
    return any(getattr(path, "is_immediate", False) for path in path_list(paths))


def parse_files(
    pipeline: Pipeline,
    paths: Paths,
    output: FilePath,
    input_format: str | None,
    file_options: FileOptions,
    threads: int | None,
    rejects_path: FilePath | None = None,
) -> int:
    """Parse files into one output on threads. Return how many bad sentences and records were skipped."""
    answers_at_once, output_format = is_immediate(paths), file_options.output_format
    file_options.check(answers_at_once)
    jobs = pipeline.jobs(paths, input_format, file_options.nbest or 1)
    with (
        open_output(output) as stream,
        Rejects().kept_in(rejects_path) as rejects,
        sentence_writer(stream, output_format) as write,
    ):
        # Threads would wait for the next lines before they gave the answer to this one.
        for rendered in ordered_map(partial(render, pipeline, file_options), jobs, 1 if answers_at_once else threads):
            write(rendered.text, rendered.frame)
            rejects.add(rendered.rejects)
            if answers_at_once:
                _answer(stream, rendered.rejects if output_format == "jsonl" else ())
    return rejects.count


def _answer(stream: IO[bytes], rejects: Sequence[Reject]) -> None:
    """Flush the output, with a line for each bad record, so that a program that waits for an answer gets one."""
    import json

    stream.write("".join(json.dumps({"error": reject.error}) + "\n" for reject in rejects).encode())
    stream.flush()
