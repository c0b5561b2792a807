"""Searching one request's sentences for a pattern, within bounds that suit a request from a stranger."""

import time
from typing import Any

from lexparse.errors import LexparseError
from lexparse.patterns.plan import Limits, compiled
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence

MOST_MATCHES, MOST_SECONDS = 10_000, 2.0  # of a whole request; the seconds are processor time
# A regular expression holds the GIL, and so holds up every other request.
_LIMITS = Limits(steps=10_000_000, matches=MOST_MATCHES, regex_seconds=0.1)


class Search:
    """A compiled pattern, with what is left of its request's allowance of time and matches."""

    def __init__(self, request: str) -> None:
        # Not from the cache, where a plan would go on remembering its client's words.
        self._plan = compiled.__wrapped__(request, "request", _LIMITS)
        self._seconds, self._matches = MOST_SECONDS, MOST_MATCHES

    def matches(self, parsed: ParsedBatch, index: int) -> list[dict[str, Any]]:
        """List the matches in one sentence: each node's position, and the probability if there is one."""
        start = time.thread_time()
        matches = Sentence(parsed, index).find(self._plan)  # type: ignore[arg-type]
        self._seconds -= time.thread_time() - start
        self._matches -= len(matches)
        if self._seconds < 0 or self._matches < 0:
            limit = f"{MOST_SECONDS:g} seconds" if self._seconds < 0 else f"{MOST_MATCHES:,} matches"
            raise LexparseError(f"the search passes the limit of {limit}; send less text, or narrow the request")
        return [
            {"nodes": {name: None if token is None else token.id for name, token in match.tokens.items()}}
            | ({} if match.probability is None else {"probability": match.probability})
            for match in matches
        ]
