"""How much a client may ask for, and how much may wait."""

from dataclasses import dataclass
from typing import NamedTuple

MAX_BYTES = 4 << 20  # as in UDPipe 2
TIMEOUT = 30.0  # seconds
SHORT_BYTES = 4 << 10  # the most of a short request
MOST_HEAD_BYTES = 64 << 10  # of a request's URL and headers
_LEAST_LONG_WORK = 32 << 10


class Refusal(Exception):
    """A request that will not be answered, with the HTTP status and a message for its client."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Limits(NamedTuple):
    """The bounds on requests. Work is counted in bytes of plain parsing."""

    max_bytes: int  # of one request's body, and of its work
    short_requests: int  # under way at once
    long_work: int  # of all long requests under way

    @classmethod
    def for_size(cls, max_bytes: int) -> "Limits":
        """Make limits that leave room for two of the largest requests."""
        return cls(max_bytes, 512, 2 * max(max_bytes, MAX_BYTES))


@dataclass
class Queue:
    """The work under way. Short and long requests are counted apart, so that neither kind locks the other out."""

    limits: Limits
    short_requests: int = 0
    long_work: int = 0


class Ticket:
    """One request's share of the queue. It grows as the body arrives, and lasts until the answer has been sent."""

    def __init__(self, queue: Queue) -> None:
        self._queue = queue
        self._short = self._long = 0

    @property
    def is_short(self) -> bool:
        return not self._long

    def claim(self, size: int, cost: int = 1) -> None:
        """Hold room for `size` bytes that count `cost` times, in place of any earlier claim, or refuse the request."""
        queue, limits = self._queue, self._queue.limits
        self.release()
        if size * cost > limits.max_bytes:
            if cost == 1:
                raise Refusal(413, f"The request is too large: the limit is {limits.max_bytes:,} bytes.")
            raise Refusal(400, f"Too much work: with these options the limit is {limits.max_bytes // cost:,} bytes.")
        short, long = (1, 0) if size <= SHORT_BYTES and cost == 1 else (0, max(size * cost, _LEAST_LONG_WORK))
        if queue.short_requests + short > limits.short_requests or queue.long_work + long > limits.long_work:
            raise Refusal(503, "The server is busy. Try again in a moment.")
        self._short, self._long = short, long
        queue.short_requests += short
        queue.long_work += long

    def release(self) -> None:
        self._queue.short_requests -= self._short
        self._queue.long_work -= self._long
        self._short = self._long = 0
