"""What runs on the workers."""

import io
import threading
import warnings
from contextlib import ExitStack
from typing import IO, Any, NamedTuple

from distributed import WorkerPlugin, get_worker

from lexparse.errors import LexparseError
from lexparse.integrations.dask.failures import cause_of, may_pass
from lexparse.integrations.dask.folder import Folder
from lexparse.integrations.dask.shards import Shard
from lexparse.io.formats.frames import Reject
from lexparse.io.formats.outputs import sentence_writer
from lexparse.modelfile import read_model_stream
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions
from lexparse.pipeline.files import render
from lexparse.util.files import compressing
from lexparse.util.version import VERSION

_caught = threading.local()


class Report(NamedTuple):
    skipped: list[Reject]
    warnings: list[str]


class Failure(NamedTuple):
    cause: str
    may_pass: bool


class Equipment(WorkerPlugin):
    """The model and options of a run. Dask hands them once to each worker, also to those that join later."""

    is_ready = False

    def __init__(self, model: bytes, file_options: FileOptions, folder: Folder) -> None:
        self._model, self._file_options, self._folder, self._version = model, file_options, folder, VERSION

    def setup(self, worker: Any) -> None:
        if self._version != VERSION:
            raise LexparseError(f"the worker {worker.address} has lexparse {VERSION}, not {self._version}")
        self._pipeline = read_model_stream(io.BytesIO(self._model), "<model>", Pipeline)
        _collect_warnings()
        self.is_ready = True

    def work(self, shard: Shard) -> Report:
        report, file_options = Report([], []), self._file_options
        _caught.messages = report.warnings
        # A table's sentences are numbered without knowing how many the earlier shards have.
        first_sentence = ((shard.jobs[0].chunk.file_number - 1 << 20) + shard.serial - 1 << 24) + 1
        with ExitStack() as stack:
            stack.callback(delattr, _caught, "messages")
            stream: IO[bytes] = stack.enter_context(self._folder.writing(shard.name))
            if shard.name.endswith(".gz"):
                stream = stack.enter_context(compressing(stream))
            write = stack.enter_context(sentence_writer(stream, file_options.output_format, first_sentence))
            for job in shard.jobs:
                text, frame, rejects = render(
                    self._pipeline, file_options, job._replace(tokenize=self._pipeline.tokenize)
                )
                write(text, frame)
                report.skipped.extend(rejects)
        return report


class _Collector:
    """Takes the warnings of a thread that is at work on a shard. `catch_warnings` would take all threads'."""

    def __init__(self) -> None:
        self._usual = warnings.showwarning

    def __call__(self, message: Any, *details: Any, **named: Any) -> None:
        if hasattr(_caught, "messages"):
            _caught.messages.append(str(message))
        else:
            self._usual(message, *details, **named)


def _collect_warnings() -> None:
    if not isinstance(warnings.showwarning, _Collector):
        warnings.showwarning = _Collector()
        warnings.filterwarnings("always", module=r"lexparse\.")


def parse_shard(equipment: str, shard: Shard) -> Report | Failure:
    """Parse and write a shard on a worker. A failure is returned, so that Dask neither logs nor pickles it."""
    plugin = get_worker().plugins.get(equipment)
    if plugin is None or not plugin.is_ready:
        return Failure(f"the worker {get_worker().address} has not loaded the model", True)
    try:
        return plugin.work(shard)
    except Exception as error:
        return Failure(cause_of(error), may_pass(error))
