"""Running jobs on threads, with results in order and a bounded number under way."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from lexparse.errors import LexparseError

Job = TypeVar("Job")
Result = TypeVar("Result")


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(function: Callable[[Job], Result], jobs: Iterable[Job], threads: int | None) -> Iterator[Result]:
    """Apply `function` to the jobs on several threads, and yield the results in order.

    As with `map`, an error from `jobs` comes after the results of the jobs before it.
    """
    if threads is not None and threads < 1:
        raise LexparseError(f"threads must be 1 or more, not {threads}")
    threads = threads or core_count()
    return map(function, jobs) if threads == 1 else _threaded_map(function, iter(jobs), threads)


def _threaded_map(function: Callable[[Job], Result], jobs: Iterator[Job], threads: int) -> Iterator[Result]:
    """A lone job runs in the caller's thread, since importing the pool takes longer than parsing a page."""
    first = list(islice(jobs, 1))
    try:
        second = list(islice(jobs, 1))
    except Exception:
        yield from map(function, first)
        raise
    if second:
        # The lists are emptied, or they would keep their jobs in memory to the end.
        yield from _pooled_map(function, chain((each.pop() for each in (first, second)), jobs), threads)
    else:
        yield from map(function, first)


def _pooled_map(function: Callable[[Job], Result], jobs: Iterator[Job], threads: int) -> Iterator[Result]:
    from concurrent.futures import Future, ThreadPoolExecutor

    pending: deque[Future[Result]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        while True:
            try:
                job = next(jobs)
            except StopIteration:
                break
            except Exception as error:
                pending.append(Future())
                pending[-1].set_exception(error)
                break
            pending.append(pool.submit(function, job))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
