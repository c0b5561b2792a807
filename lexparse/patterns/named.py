"""The requests that come with lexparse. Each is a file in `requests/`, whose first line says what it finds."""

from functools import cache
from pathlib import Path

EXTENSION = ".req"


@cache
def named_requests() -> dict[str, str]:
    """The text of each, by its name."""
    paths = sorted(Path(__file__).with_name("requests").glob(f"*{EXTENSION}"))
    return {path.stem: path.read_text("utf-8") for path in paths}


def summary_of(request: str) -> str:
    """What a named request finds: its first comment."""
    return request.partition("\n")[0].removeprefix("% ")
