"""Figures as a table of plain text."""

from collections.abc import Mapping, Sequence


def _cell(name: str, value: object) -> str:
    return "-" if value is None else f"{value:.{4 if name == 'p' else 2}f}" if isinstance(value, float) else str(value)


def table(rows: Sequence[Mapping[str, object]]) -> str:
    """Lay out rows under a heading of their keys. The first column is flush left, and the others flush right."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([_cell(name, row.get(name)) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "   ".join([first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]) for first, *others in lines
    )
