"""Cutting a file into shards, each named after all that its output depends on."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.formats.corpora.prevertical import RunningText
from lexparse.io.formats.corpora.records import Texts
from lexparse.io.formats.corpora.vertical import TokenLines
from lexparse.io.formats.sources import CHUNK_BYTES, VERTICAL_FORMATS, Job, file_jobs
from lexparse.io.streams.opening import StorageFailure
from lexparse.io.streams.paths import Source, with_reading
from lexparse.modelfile import HEADER, model_bytes
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions

_NAMING = "0.1.0"  # Part of each name. It stays, so that an upgrade keeps the finished shards.
_NAMING_FORMAT = 2  # likewise, in place of the version that this release writes models with
# The options that the first names were made from. Any later one counts only when it is not at its default.
_FIRST_OPTIONS = {
    *("output_format", "parse_options", "confidence", "nbest", "decode", "on_error", "normalize"),
    *("tags", "dictionary", "method", "search", "probabilities"),
}
_MOST_OF_A_DOCUMENT = 1 << 28  # bytes that a shard grows to, so as not to end within one


class Shard(NamedTuple):
    """The jobs that make one file of output."""

    name: str  # of its output
    former_name: str  # that it had in releases whose output did not show the names of files
    serial: int  # among the shards of its file, from 1
    jobs: list[Job]
    size: int  # the bytes of the file, as it is stored, that were read for it

    @property
    def place(self) -> str:
        return f"{self.jobs[0].chunk.source} from line {self.jobs[0].chunk.first_line}"


def described(options: Any) -> str:
    """Return the text that stands for a named tuple of options in a shard's name. It is the same in every process."""
    if isinstance(options, set | frozenset):
        return ascii(sorted(options))
    if not hasattr(options, "_fields"):
        return ascii(options)
    defaults = options._field_defaults
    shown = [
        f"{name}={described(value)}"
        for name, value in options._asdict().items()
        if name in _FIRST_OPTIONS or name not in defaults or value != defaults[name]
    ]
    return f"{type(options).__name__}({', '.join(shown)})"


def _portable(job: Job) -> Job:
    """Make a job that can be sent to a worker: without the model, and without need of other files."""
    if job.format == "pml":
        try:
            return Job("conllu", job.chunk._replace(text=job().text))
        except StorageFailure:
            raise
        except LexparseError:
            pass  # the worker meets it again, and knows what to do about it
    return job._replace(tokenize=None, path=str(job.path))


def _continues_document(job: Job) -> bool:
    if isinstance(job.reader, TokenLines | RunningText):
        return job.reader.place.tag is not None
    return isinstance(job.reader, Texts) and job.reader.documents.continues


def _surroundings(job: Job) -> bytes:
    """Describe all beside its text that a job's output depends on, but for the number and the name of its file."""
    reader = job.reader
    if isinstance(reader, Texts):
        # Ids follow from the records. The stretches of a long text all have the same one.
        records = () if reader.documents.continues else reader.documents.records
        reader = reader._replace(documents=reader.documents._replace(ids=(), records=records), lines=())
    return ascii((reader, [reject.text for reject in job.rejects])).encode() if reader else b""


class Sharding:
    """Cuts files into shards for one model and one set of options."""

    def __init__(
        self, pipeline: Pipeline, file_options: FileOptions, input_format: str | None, size: int, suffix: str
    ) -> None:
        self._pipeline, self._file_options, self._input_format = pipeline, file_options, input_format
        self._size, self._suffix = size, suffix
        self.model = model_bytes(pipeline.model)
        magic, _, *sums = HEADER.unpack_from(self.model)
        self._digest = hashlib.sha256(HEADER.pack(magic, _NAMING_FORMAT, *sums) + self.model[HEADER.size :])
        self._digest.update(f"({_NAMING!r}, {described(file_options)})".encode())

    def shards(self, path: Source, number: int) -> Iterator[Shard]:
        """Cut the file that has this `number`. Where reading fails, the shard so far is lost with the rest."""
        read: list[int] = []
        [source] = with_reading(path, vocabulary=self._pipeline.knows, advance=read.append)
        size = min(CHUNK_BYTES // (self._file_options.nbest or 1), self._size)
        group, digest, filled, serial = list[Job](), self._digest.copy(), 0, 1

        def finished() -> Shard:
            named, count = digest.copy(), sum(read)
            named.update((group[0].name or "").encode())
            names = [f"part-{number:07}-{serial:06}-{one.hexdigest()[:16]}{self._suffix}" for one in (named, digest)]
            read.clear()
            return Shard(names[0], names[1], serial, group, count)

        for job in map(_portable, file_jobs(source, number, self._input_format, size, None, self._pipeline.tokenize)):
            if filled >= self._size and not (_continues_document(job) and filled < _MOST_OF_A_DOCUMENT):
                yield finished()
                group, digest, filled, serial = [], self._digest.copy(), 0, serial + 1
            if not group:
                digest.update(self._start(job))
            surroundings = _surroundings(job)
            digest.update(job.chunk.text + surroundings)
            group.append(job)
            filled += max(len(job.chunk.text), len(surroundings))
        if group:
            yield finished()

    def _start(self, job: Job) -> bytes:
        """Describe what a shard's output shows of where it begins."""
        chunk = job.chunk
        # Only the marks of skipped sentences say where they came from.
        place = (chunk.source, chunk.first_line) if self._file_options.on_error == "skip" else None
        line = chunk.first_line if job.format in ("tokens", "brackets", *VERTICAL_FORMATS) else None  # in their ids
        return ascii((job.format, chunk.offset, place, line, job.open_document)).encode()
