"""One run over all inputs, with a bounded number of shards under way."""

import math
import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from distributed import Client, Future, KilledWorker, as_completed

from lexparse.errors import LexparseError, OptionError
from lexparse.integrations.dask.access import Access
from lexparse.integrations.dask.cluster import connected
from lexparse.integrations.dask.failures import StorageError, cause_of, pause
from lexparse.integrations.dask.folder import Folder, file_number_of, is_shard, slot_of, version_of
from lexparse.integrations.dask.inputs import Unlisted, input_files
from lexparse.integrations.dask.shards import Shard, Sharding
from lexparse.integrations.dask.worker import Equipment, Failure, Report, parse_shard
from lexparse.io.formats.skipping import Rejects
from lexparse.io.streams.paths import Source, source_name
from lexparse.io.streams.progress import total_bytes
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions
from lexparse.util.files import FilePath
from lexparse.util.progress import progress_bar


@dataclass
class Outcome:
    written: int = 0
    kept: int = 0  # from an earlier run
    outdated: int = 0
    skipped: int = 0  # sentences and records
    failures: list[str] = field(default_factory=list)


class _OutOfPlace(Exception):
    """A file's number is in doubt, and the folder holds other shards under it, or its shards under another."""


class _Run:
    def __init__(self, folder: Folder, retries: int, advance: Callable[[int], object], rejects: Rejects | None) -> None:
        """Without `rejects`, a bad record fails its shard."""
        self._rejects = rejects
        self.outcome, self._folder, self._retries, self._advance = Outcome(), folder, retries, advance
        self._earlier: dict[str, list[str]] = defaultdict(list)
        for name in (names := folder.begin()):
            self._earlier[slot_of(name)].append(name)
        self._unclaimed = Counter(map(version_of, names))
        self._contents: list[dict[str, Any]] = []
        self._unread: set[int] = set()
        # From the first input that could not be listed, files may have other numbers than in an earlier run.
        self._first_doubtful = math.inf

    def missing(self, files: Sequence[Source], sharding: Sharding) -> Iterator[Shard]:
        waiting = []
        for number, file in enumerate(files, 1):
            self._contents.append({"input": source_name(file), "shards": []})
            if isinstance(file, Unlisted):
                self._first_doubtful = min(self._first_doubtful, number)
                self.outcome.failures.append(file.failure)
                continue
            try:
                yield from filter(self._is_missing, map(self._sifted, sharding.shards(file, number)))
            except _OutOfPlace:
                waiting.append(source_name(file))
            except Exception as error:
                self._unread.add(number)
                names_itself = isinstance(error, LexparseError | StorageError)
                self.outcome.failures.append(cause_of(error) if names_itself else f"{file}: {cause_of(error)}")
        if waiting:
            others = f" and {len(waiting) - 1} more" * (len(waiting) > 1)
            self.outcome.failures.append(
                f"{waiting[0]}{others}: left for a run that finds all earlier input, so that no finished shard is lost"
            )

    def _sifted(self, shard: Shard) -> Shard:
        """Bad records are found in reading, so each run has them all, also those of the shards that it keeps."""
        if self._rejects is None:
            return shard
        self._rejects.add(reject for job in shard.jobs for reject in job.rejects)
        return shard._replace(jobs=[job._replace(rejects=()) for job in shard.jobs])

    def _is_missing(self, shard: Shard) -> bool:
        self._contents[-1]["shards"].append(shard.name)
        versions = self._earlier.pop(slot_of(shard.name), [])
        is_there = shard.name in versions
        if file_number_of(shard.name) < self._first_doubtful:
            for name in set(versions) - {shard.name}:
                self._folder.remove(name)
                self.outcome.outdated += 1
        elif not is_there and (versions or self._unclaimed[version_of(shard.name)]):
            raise _OutOfPlace
        if is_there:
            self._unclaimed[version_of(shard.name)] -= 1
            self.outcome.kept += 1
            self._advance(shard.size)
        return not is_there

    def work(self, client: Client, equipment: str, shards: Iterator[Shard]) -> None:
        under_way: dict[str, tuple[Shard, int]] = {}
        finished = as_completed(loop=client.loop)

        def submit(shard: Shard, failures: int) -> None:
            # A task that Dask cannot see into is not searched for futures, nor taken apart.
            task = partial(parse_shard, equipment, shard)
            future = client.submit(task, key=f"{equipment}-{failures}-{shard.name}")
            under_way[future.key] = shard, failures
            finished.add(future)

        def take_one() -> None:
            future = next(finished)
            shard, failures = under_way.pop(future.key)
            answer = _answer(client, future)
            if isinstance(answer, Failure) and answer.may_pass and failures < self._retries:
                warnings.warn(f"{slot_of(shard.name)}: {answer.cause}; trying again", stacklevel=1)
                pause(failures)
                submit(shard, failures + 1)
            else:
                self._note(shard, answer)

        for shard in shards:
            submit(shard, 0)
            while len(under_way) > 2 * sum(client.nthreads().values()):
                take_one()
        while under_way:
            take_one()

    def _note(self, shard: Shard, answer: Report | Failure) -> None:
        self._advance(shard.size)
        if isinstance(answer, Report):
            answer = self._unseen(shard) or answer
        if isinstance(answer, Failure):
            self.outcome.failures.append(f"{slot_of(shard.name)} ({shard.place}): {answer.cause}")
            return
        for message in answer.warnings:
            warnings.warn(message, stacklevel=1)
        self.outcome.written += 1
        if self._rejects:
            self._rejects.add(answer.skipped)

    def _unseen(self, shard: Shard) -> Failure | None:
        try:
            if self._folder.has(shard.name):
                return None
        except StorageError as error:
            return Failure(str(error), False)
        cause = f"a worker wrote {shard.name}, but not where it can be seen; -o must be shared storage"
        if not self.outcome.written:  # so all would go the same way
            raise LexparseError(cause)
        return Failure(cause, False)

    def end(self) -> None:
        wanted = {name for entry in self._contents for name in entry["shards"]}

        def is_outdated(name: str) -> bool:
            number = file_number_of(name)
            return name not in wanted and number not in self._unread and number < self._first_doubtful

        try:
            self.outcome.outdated += self._folder.tidy(is_outdated)
            if not self.outcome.failures:
                self._folder.finish(self._contents)
        except StorageError as error:
            self.outcome.failures.append(str(error))


def _answer(client: Client, future: Future) -> Report | Failure:
    try:
        return future.result()
    except KilledWorker:  # Dask has tried several
        return Failure("each worker that took it died", False)
    except Exception as error:
        if client.status != "running":
            raise
        return Failure(cause_of(error), True)


def _check_apart(paths: Sequence[FilePath], files: Sequence[Source], folder: Folder) -> None:
    output = Path(folder.path).resolve()
    is_inside = any(os.path.isdir(path) and output.is_relative_to(Path(path).resolve()) for path in paths)
    shards = (file for file in files if is_shard(os.path.basename(file)))
    places = (file.filesystem.path_of(file) if file.filesystem else os.path.realpath(file) for file in shards)
    if (folder.is_local and is_inside) or any(os.path.dirname(place) in (folder.path, str(output)) for place in places):
        raise OptionError("the output folder is part of the input; choose one outside it")


@contextmanager
def _as_users_error() -> Iterator[None]:
    try:
        yield
    except StorageError as error:
        raise LexparseError(str(error)) from error


def run_batch(
    pipeline: Pipeline,
    paths: Sequence[FilePath],
    output: FilePath,
    file_options: FileOptions,
    *,
    input_format: str | None,
    shard_bytes: int,
    compressed: bool,
    scheduler: str | None,
    workers: int | None,
    access: Access,
    rejects_path: FilePath | None = None,
) -> Outcome:
    access.check()
    output_format = file_options.output_format
    suffix = "." + {"brackets": "ptb", "vertical": "vert"}.get(output_format, output_format) + ".gz" * compressed
    sharding = Sharding(pipeline, file_options, input_format, shard_bytes, suffix)
    with _as_users_error():
        folder, files = Folder(output, access), input_files(paths, access)
    _check_apart(paths, files, folder)
    with (
        _as_users_error(),
        Rejects().kept_in(rejects_path) as rejects,
        progress_bar("Parsing", total=total_bytes(files), unit="B", unit_scale=True) as bar,
    ):
        run = _Run(folder, access.retries, bar.update, rejects if file_options.on_error == "skip" else None)
        shards = run.missing(files, sharding)
        # With nothing to do, no local cluster is started. A named one is reached before anything is removed.
        first = [] if scheduler else list(islice(shards, 1))
        if scheduler or first:
            with connected(scheduler, workers, Equipment(sharding.model, file_options, folder)) as (client, equipment):
                run.work(client, equipment, chain(first, shards))
        run.end()
    run.outcome.skipped = rejects.count
    return run.outcome
