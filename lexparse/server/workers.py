"""The threads that answer requests, so that the event loop only moves bytes.

Short requests that wait at the same time share a batch. A long request is cut into batches, which take turns with
those of other long requests. The two kinds have threads of their own, so a short request never waits for a long one.
"""

import asyncio
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from lexparse.tasks.answers.questions import Question, answer_together

Result = TypeVar("Result")

_MOST_IN_A_BATCH = 128  # short requests
_WORTH_A_THREAD = 48  # short requests; with fewer, another batch would mostly add its own overhead
_BLOCK_BYTES = 1 << 17  # the least of a long answer that is fetched at once


class Workers:
    """Call its methods from the event loop."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._short_batches = ThreadPoolExecutor(threads, "lexparse-short")
        self._long_batches = ThreadPoolExecutor(threads, "lexparse-long")
        # These decode long requests and put their answers together. Mostly they wait for `_long_batches`.
        self._drivers = ThreadPoolExecutor(threads + 1, "lexparse-driver")
        # If all waiting requests started at once, all would finish late, and hold half an answer until then.
        self._starting = asyncio.Semaphore(2 * threads)
        self._waiting: list[tuple[Question, asyncio.Future[bytes]]] = []
        self._running = 0  # batches of short requests

    def answer_short(self, question: Question) -> asyncio.Future[bytes]:
        """Put a question into the next batch."""
        loop = asyncio.get_running_loop()
        future = loop.create_future()
        self._waiting.append((question, future))
        if len(self._waiting) in (1, _WORTH_A_THREAD):
            loop.call_soon(self._start_batches, loop)  # after the other requests that have arrived already
        return future

    def _start_batches(self, loop: asyncio.AbstractEventLoop) -> None:
        while self._running < self._threads and len(self._waiting) >= (_WORTH_A_THREAD if self._running else 1):
            questions, futures = zip(*self._waiting[:_MOST_IN_A_BATCH], strict=True)
            del self._waiting[:_MOST_IN_A_BATCH]
            self._running += 1
            batch = self._short_batches.submit(answer_together, questions)
            batch.add_done_callback(partial(self._finish_batch, loop, futures))

    def _finish_batch(
        self, loop: asyncio.AbstractEventLoop, futures: Iterable[asyncio.Future[bytes]], batch: Future[Any]
    ) -> None:
        """Hand a batch's answers from its thread to the event loop."""

        def deliver() -> None:
            self._running -= 1
            self._start_batches(loop)
            for place, future in enumerate(futures):
                answer = batch.exception() or batch.result()[place]
                if not future.cancelled():
                    future.set_result(answer) if isinstance(answer, bytes) else future.set_exception(answer)

        loop.call_soon_threadsafe(deliver)

    async def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a function for a long request, off the event loop."""
        return await asyncio.get_running_loop().run_in_executor(self._drivers, function, *arguments)

    async def answer_long(self, question: Question, enough: float) -> tuple[bytes, AsyncIterator[bytes] | None]:
        """Return a question's whole answer and None, or if it has more than `enough` bytes, its start and the rest.

        The rest is worked out only as it is taken.
        """
        blocks, first, size = self._blocks(question.answer(self._map)), [], 0
        async with self._starting:
            async for block in blocks:
                first.append(block)
                if (size := size + len(block)) > enough:
                    return b"".join(first), blocks
        return b"".join(first), None

    async def _blocks(self, fragments: Iterator[bytes]) -> AsyncIterator[bytes]:
        while block := await self.run(_next_block, fragments):
            yield block

    def _map(self, function: Callable[[Any], Result], jobs: Iterable[Any]) -> Iterator[Result]:
        """Map a function over jobs, on the threads that all long requests share, with a job under way for each."""
        pending: deque[Future[Result]] = deque()
        try:
            for job in jobs:
                pending.append(self._long_batches.submit(function, job))
                if len(pending) > self._threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def _next_block(fragments: Iterator[bytes]) -> bytes:
    taken, size = [], 0
    for fragment in fragments:
        taken.append(fragment)
        if (size := size + len(fragment)) >= _BLOCK_BYTES:
            break
    return b"".join(taken)
