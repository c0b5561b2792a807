"""One run over all inputs, with a bounded number of shards under way."""

import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from distributed import Client, Future, KilledWorker, as_completed
from distributed.comm import CommClosedError

from lexparse.errors import LexparseError, OptionError
from lexparse.integrations.dask.cluster import connected
from lexparse.integrations.dask.folder import Folder, is_shard, slot_of
from lexparse.integrations.dask.inputs import input_files, is_url, total_bytes
from lexparse.integrations.dask.shards import Shard, Sharding
from lexparse.integrations.dask.worker import Equipment, parse_shard
from lexparse.io.streams.paths import Source, source_name
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions
from lexparse.util.files import FilePath
from lexparse.util.progress import progress_bar


@dataclass
class Outcome:
    written: int = 0
    kept: int = 0  # from an earlier run
    outdated: int = 0
    skipped: int = 0  # sentences
    failures: list[str] = field(default_factory=list)


class _Run:
    def __init__(self, folder: Folder, advance: Callable[[int], object]) -> None:
        self.outcome, self._folder, self._advance = Outcome(), folder, advance
        self._earlier: dict[str, list[str]] = defaultdict(list)
        for name in folder.begin():
            self._earlier[slot_of(name)].append(name)
        self._contents: list[dict[str, Any]] = []
        self._unread: set[int] = set()

    def missing(self, files: Sequence[Source], sharding: Sharding) -> Iterator[Shard]:
        for number, file in enumerate(files, 1):
            self._contents.append({"input": source_name(file), "shards": []})
            try:
                yield from filter(self._is_missing, sharding.shards(file, number))
            except (LexparseError, OSError) as error:
                self._unread.add(number)
                cause = f"{source_name(file)}: {error.strerror or repr(error)}" if isinstance(error, OSError) else error
                self.outcome.failures.append(str(cause))

    def _is_missing(self, shard: Shard) -> bool:
        self._contents[-1]["shards"].append(shard.name)
        versions = self._earlier.pop(slot_of(shard.name), [])
        for name in set(versions) - {shard.name}:
            self._folder.remove(name)
            self.outcome.outdated += 1
        if shard.name in versions:
            self.outcome.kept += 1
            self._advance(shard.size)
        return shard.name not in versions

    def work(self, client: Client, equipment: str, shards: Iterator[Shard]) -> None:
        under_way: dict[str, Shard] = {}
        finished = as_completed(loop=client.loop)
        for shard in shards:
            # A task that Dask cannot see into is not searched for futures, nor taken apart.
            future = client.submit(partial(parse_shard, equipment, shard), key=f"{equipment}-{shard.name}")
            under_way[future.key] = shard
            finished.add(future)
            while len(under_way) > 2 * sum(client.nthreads().values()):
                future = next(finished)
                self._note(under_way.pop(future.key), future)
        for future in finished:
            self._note(under_way.pop(future.key), future)

    def _note(self, shard: Shard, future: Future) -> None:
        try:
            report = future.result()
        except KilledWorker:
            report = "each worker that took it died"
        self._advance(shard.size)
        if isinstance(report, str):
            self.outcome.failures.append(f"{slot_of(shard.name)} ({shard.place}): {report}")
            return
        if not self._folder.has(shard.name):
            raise LexparseError(f"a worker wrote {shard.name}, but not where it can be seen; -o must be shared storage")
        for message in (*report.warnings, *(f"{error} (skipped)" for error in report.skipped)):
            warnings.warn(message, stacklevel=1)
        self.outcome.written += 1
        self.outcome.skipped += len(report.skipped)

    def end(self) -> None:
        self._folder.tidy({name for entry in self._contents for name in entry["shards"]}, self._unread)
        if not self.outcome.failures:
            self._folder.finish(self._contents)


def _check_apart(paths: Sequence[FilePath], files: Sequence[Source], folder: Folder) -> None:
    output = Path(folder.path).resolve()
    is_inside = any(os.path.isdir(path) and output.is_relative_to(Path(path).resolve()) for path in paths)
    shards = (file for file in files if is_shard(os.path.basename(file)))
    places = (file.filesystem._strip_protocol(file) if is_url(file) else os.path.realpath(file) for file in shards)
    if (folder.is_local and is_inside) or any(os.path.dirname(place) in (folder.path, str(output)) for place in places):
        raise OptionError("the output folder is part of the input; choose one outside it")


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
) -> Outcome:
    files, folder = input_files(paths), Folder(output)
    _check_apart(paths, files, folder)
    suffix = "." + {"brackets": "ptb"}.get(file_options.output_format, file_options.output_format) + ".gz" * compressed
    sharding = Sharding(pipeline, file_options, input_format, shard_bytes, suffix)
    with progress_bar("Parsing", total=total_bytes(files), unit="B", unit_scale=True) as bar:
        run = _Run(folder, bar.update)
        shards = run.missing(files, sharding)
        # With nothing to do, no local cluster is started. A named one is reached before anything is removed.
        first = [] if scheduler else list(islice(shards, 1))
        if scheduler or first:
            try:
                with connected(scheduler, workers, Equipment(sharding.model, file_options, folder)) as (
                    client,
                    equipment,
                ):
                    run.work(client, equipment, chain(first, shards))
            except (CancelledError, CommClosedError) as error:
                raise LexparseError(f"lost the scheduler ({error}); run this again to go on") from None
        run.end()
    return run.outcome
