"""One run over all inputs, with a bounded number of shards under way.

A finished shard is removed in two cases only. Either another version has been written in its place, or its file and all
before it were listed and read without an error, and no longer make it.
"""

import math
import os
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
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
from lexparse.integrations.dask.inputs import input_files
from lexparse.integrations.dask.outcome import Outcome
from lexparse.integrations.dask.shards import Shard, Sharding
from lexparse.integrations.dask.worker import Equipment, Failure, Report, parse_shard
from lexparse.io.formats.frames import Reject
from lexparse.io.formats.skipping import Rejects
from lexparse.io.streams.paths import Source, source_name
from lexparse.io.streams.progress import total_bytes
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions
from lexparse.util.files import FilePath
from lexparse.util.progress import progress_bar


class _OutOfPlace(Exception):
    """A file's number is in doubt, and the folder holds other shards under it, or its shards under another."""


class _Run:
    """Decides which shards to keep, write and remove. Without `rejects`, a bad record fails its shard."""

    def __init__(self, folder: Folder, retries: int, advance: Callable[[int], object], rejects: Rejects | None) -> None:
        self._rejects = rejects
        self.outcome, self._folder, self._retries, self._advance = Outcome(), folder, retries, advance
        names, self._earlier_inputs = folder.begin()
        self._earlier: dict[str, list[str]] = defaultdict(list)  # by their slot, until a shard of this run takes it
        for name in names:
            self._earlier[slot_of(name)].append(name)
        self._unclaimed = Counter(map(version_of, names))
        self._replaced: dict[str, list[str]] = {}  # the older versions of each shard that is not written yet
        self._contents: list[dict[str, Any]] = []
        self._unread: set[int] = set()
        self._remade: set[str] = set()  # the versions that this run has written
        self._unnamed = 0
        # From the first input that could not be listed, files may have other numbers than in an earlier run.
        self._first_doubtful = math.inf

    def missing(self, files: Sequence[Source], sharding: Sharding) -> Iterator[Shard]:
        """Read the files, and yield the shards that the folder lacks."""
        waiting = []
        for number, file in enumerate(files, 1):
            self._contents.append({"input": source_name(file), "shards": []})
            if file.failure:
                self._first_doubtful = min(self._first_doubtful, number)
                self.outcome.failures.append(file.failure)
                continue
            try:
                yield from filter(self._is_missing, map(self._sifted, sharding.shards(file, number)))
            except _OutOfPlace:
                waiting.append(source_name(file))
            except Exception as error:
                names_itself = isinstance(error, LexparseError | StorageError)
                cause = cause_of(error) if names_itself else f"{file}: {cause_of(error)}"
                if self._rejects and file.name and type(error) is LexparseError and not self._contents[-1]["shards"]:
                    self._rejects.add([Reject(cause, b"")])
                else:
                    self._unread.add(number)
                    self.outcome.failures.append(cause)
        if waiting:
            others = f" and {len(waiting) - 1} more" * (len(waiting) > 1)
            self.outcome.failures.append(
                f"{waiting[0]}{others}: left for a run that finds all earlier input, so that no finished shard is lost"
            )

    def _sifted(self, shard: Shard) -> Shard:
        """Take a shard's bad records out and report them. So each run has all, also those of kept shards."""
        if self._rejects is None:
            return shard
        self._rejects.add(reject for job in shard.jobs for reject in job.rejects)
        return shard._replace(jobs=[job._replace(rejects=()) for job in shard.jobs])

    def _is_missing(self, shard: Shard) -> bool:
        versions = self._earlier.pop(slot_of(shard.name), [])
        names = shard.name, shard.former_name
        kept = next((name for name in names if name in versions), None)
        self._contents[-1]["shards"].append(kept or shard.name)
        if file_number_of(shard.name) < self._first_doubtful:
            # A shard of another file, which had this number, waits until that file has been read.
            file = self._contents[-1]["input"]
            own = (name for name in versions if self._earlier_inputs.get(name, file) == file)
            self._replaced[kept or shard.name] = [name for name in own if name != kept]
        elif not kept and (versions or any(self._unclaimed[version_of(name)] for name in names)):
            raise _OutOfPlace
        if kept:
            self._unclaimed[version_of(kept)] -= 1
            self._unnamed += kept != shard.name
            self.outcome.kept += 1
            self._advance(shard.size)
            self._remove_replaced(kept)
        return not kept

    def _remove_replaced(self, name: str) -> None:
        for older in self._replaced.pop(name, ()):
            self._folder.remove(older)
            self.outcome.outdated += 1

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
        self._remade.add(version_of(shard.name))
        self._remove_replaced(shard.name)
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

    def _spare_emptied(self) -> None:
        """Count a file as unread if it gave nothing but had shards. A failed copy or a full disk leaves such files."""
        for name in sorted(chain.from_iterable(self._earlier.values())):
            number = file_number_of(name)
            if number in self._unread or not 0 < number < min(self._first_doubtful, len(self._contents) + 1):
                continue
            file, shards = self._contents[number - 1]["input"], self._contents[number - 1]["shards"]
            # The shard may be another file's, whose number this one has taken.
            owner = self._earlier_inputs.get(name, file)
            is_own = version_of(name) not in self._remade and os.path.basename(owner) == os.path.basename(file)
            if is_own and not shards:
                self._unread.add(number)
                advice = f"they stay until the file is restored or left out, or you delete part-{number:07}-*"
                self.outcome.failures.append(
                    f"{file}: it gives no text now, but has shards of an earlier run; {advice}"
                )

    def end(self) -> None:
        """Remove the shards that no input makes any more, and mark the folder as finished if nothing failed."""
        wanted = {name for entry in self._contents for name in entry["shards"]}
        self._spare_emptied()
        wanted.update(chain.from_iterable(self._replaced.values()))  # what was to take their place has failed
        if self._unnamed:
            cause = f"{self._unnamed} of the kept shards do not name their files; delete them to have that added"
            warnings.warn(cause, stacklevel=1)

        inputs = {entry["input"]: number for number, entry in enumerate(self._contents, 1)}

        def is_outdated(name: str) -> bool:
            number = file_number_of(name)
            if inputs.get(self._earlier_inputs.get(name, "")) in self._unread:
                return False
            if self._unread and number > len(self._contents) and version_of(name) not in self._remade:
                return False  # it may be an unread file's, from when that had a higher number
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
