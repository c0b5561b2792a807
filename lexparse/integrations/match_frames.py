"""Matches as a data frame."""

from collections.abc import Iterable
from typing import Any

from lexparse.patterns.records import table_columns, table_row
from lexparse.pipeline.matches import Match
from lexparse.util.extras import import_extra

_WHOLE_NUMBERS = (".position", ".start", ".end")


def match_frame(matches: Iterable[Match[Any, Any]]) -> Any:
    """A row for each match, with the columns of `find --to csv`. Matches of different requests may be mixed."""
    rows = []
    for match in matches:
        columns = table_columns(list(match.tokens), match.probability is not None)
        rows.append(dict(zip(columns, table_row(match.to_dict()), strict=True)))
    frame = import_extra("pandas", "tables").DataFrame(rows)
    return frame.astype({name: "Int64" for name in frame.columns if name.endswith(_WHOLE_NUMBERS)})
