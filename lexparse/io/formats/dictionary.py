"""A user's morphological dictionary: on each line a word form and its possible tags, between tabs."""

from collections import defaultdict

from lexparse.io.streams.tables import read_table
from lexparse.util.files import FilePath


def read_dictionary(path: FilePath) -> dict[str, list[str]]:
    """Read a user's words, in lower case, each with its tags. A form may have several lines."""
    entries: dict[str, dict[str, None]] = defaultdict(dict)
    for _, (form, *tags) in read_table(path, range(2, 1 << 20), "a word form and its tags"):
        entries[form.lower()].update(dict.fromkeys(tags))
    return {form: list(tags) for form, tags in entries.items()}
