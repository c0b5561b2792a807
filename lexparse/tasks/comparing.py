"""Comparing the trees of two files, or of the same brackets under two head tables."""

from collections.abc import Sequence
from typing import Any

from lexparse.errors import OptionError
from lexparse.evaluation.comparison import agreement
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths, source_name, sources_of
from lexparse.util.files import STANDARD_STREAM


class NothingToCompare(OptionError):
    """The files and head tables given do not make two sets of trees."""


def compare(
    paths: Paths, *, heads: str | Sequence[str] = (), examples: int = 3, encoding: str | None = None
) -> dict[str, Any]:
    """Measure how far two sets of dependency trees agree, as `lexparse compare` does.

    Args:
        paths: Two files with the same words. With two methods in `heads`, any number of bracketed files.
        heads: How brackets get their heads: a table's name or file, or `structural`. Two methods are compared.
        examples: How many differences to quote for each construction.
        encoding: Of the files; detected by default.

    Returns:
        What `--json` prints: `words`, `agreement`, `labelled_agreement` and `constructions`.
    """
    files, methods = sources_of(paths, encoding), [heads] if isinstance(heads, str) else heads
    if len(methods) == 2 and STANDARD_STREAM not in files:
        first, second = (read_annotated(files, "brackets", head_choice(method)) for method in methods)
        return agreement(first, second, (methods[0], methods[1]), examples)
    if len(files) == 2 and len(methods) < 2:
        first, second = (read_annotated(path, None, head_choice(methods[0] if methods else None)) for path in files)
        return agreement(first, second, (source_name(files[0]), source_name(files[1])), examples)
    raise NothingToCompare("give two files, or bracketed files and two methods for their heads")
