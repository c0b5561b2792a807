"""Matches as a data frame."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

from lexparse.patterns.records import table_columns, table_row
from lexparse.pipeline.matches import Match, MatchStream
from lexparse.util.extras import import_extra

_WHOLE_NUMBERS = (".position", ".start", ".end")


def has_matches(given: Iterable[Any]) -> tuple[bool, Iterable[Any]]:
    """Are these matches, and not sentences? Also returns them, since looking takes the first from an iterator."""
    if isinstance(given, MatchStream):
        return True, given
    first = list(islice(rest := iter(given), 1))
    return bool(first) and isinstance(first[0], Match), chain(first, rest)


def match_frame(matches: Iterable[Match[Any, Any]]) -> Any:
    """A row for each match, with the columns of `find --to csv`. Matches of different requests may be mixed."""
    rows = []
    for match in matches:
        columns = table_columns(list(match.tokens), match.probability is not None)
        rows.append(dict(zip(columns, table_row(match.to_dict()), strict=True)))
    heading = table_columns(matches.names, matches.has_probabilities) if isinstance(matches, MatchStream) else None
    frame = import_extra("pandas", "tables").DataFrame(rows, columns=None if rows else heading)
    return frame.astype({name: "Int64" for name in frame.columns if name.endswith(_WHOLE_NUMBERS)})
