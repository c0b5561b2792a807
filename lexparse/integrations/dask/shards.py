"""Cutting a file into shards, each named after all that its output depends on."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lexparse import __version__
from lexparse.errors import LexparseError
from lexparse.io.formats.sources import CHUNK_BYTES, Job, file_jobs
from lexparse.io.streams.paths import Source, source_of
from lexparse.modelfile import model_bytes
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions


class Shard(NamedTuple):
    name: str  # of its output
    serial: int  # among the shards of its file, from 1
    jobs: list[Job]

    @property
    def size(self) -> int:
        return sum(len(job.chunk.text) for job in self.jobs)

    @property
    def place(self) -> str:
        return f"{self.jobs[0].chunk.source} from line {self.jobs[0].chunk.first_line}"


def _portable(job: Job) -> Job:
    """Without the model, and without need of other files."""
    if job.format == "pml":
        with suppress(LexparseError):  # the worker meets it again, and knows what to do about it
            return Job("conllu", job.chunk._replace(text=job().text))
    return job._replace(tokenize=None, path=str(job.path))


class Sharding:
    def __init__(
        self, pipeline: Pipeline, file_options: FileOptions, input_format: str | None, size: int, suffix: str
    ) -> None:
        self._pipeline, self._file_options, self._input_format = pipeline, file_options, input_format
        self._size, self._suffix = size, suffix
        self.model = model_bytes(pipeline.model)
        self._digest = hashlib.sha256(self.model + ascii((__version__, file_options)).encode())

    def shards(self, path: Source, number: int) -> Iterator[Shard]:
        """Where reading fails, the shard so far is lost with the rest of the file."""
        source, size = (
            source_of(path, None, vocabulary=self._pipeline.knows),
            CHUNK_BYTES // (self._file_options.nbest or 1),
        )
        group, filled, serial = [], 0, 1
        for job in file_jobs(source, number, self._input_format, min(size, self._size), None, self._pipeline.tokenize):
            group.append(_portable(job))
            if (filled := filled + len(job.chunk.text)) >= self._size:
                yield self._shard(group, number, serial)
                group, filled, serial = [], 0, serial + 1
        if group:
            yield self._shard(group, number, serial)

    def _shard(self, jobs: list[Job], number: int, serial: int) -> Shard:
        digest, first = self._digest.copy(), jobs[0].chunk
        # Only the marks of skipped sentences say where they came from.
        place = (first.source, first.first_line) if self._file_options.on_error == "skip" else None
        digest.update(ascii((jobs[0].format, first.offset, place)).encode())
        for job in jobs:
            digest.update(job.chunk.text)
        return Shard(f"part-{number:07}-{serial:06}-{digest.hexdigest()[:16]}{self._suffix}", serial, jobs)
