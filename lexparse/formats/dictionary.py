"""A user's morphological dictionary: on each line a word form and its possible tags, between tabs."""

from collections import defaultdict

from lexparse.errors import error_at
from lexparse.files import FilePath
from lexparse.formats.decoding import after_last_line, read_chunks


def read_dictionary(path: FilePath) -> dict[str, list[str]]:
    """Lower-cased forms and their tags. A form may have several lines."""
    entries: dict[str, dict[str, None]] = defaultdict(dict)
    for chunk in read_chunks(path, after_last_line):
        for number, line in enumerate(chunk.decoded().split("\n"), chunk.first_line):
            form, *tags = (field.strip(" ") for field in line.rstrip(" \t").split("\t"))
            if form and tags and all(tags):
                entries[form.lower()].update(dict.fromkeys(tags))
            elif form or tags:
                raise error_at(chunk.source, number, "expected a word form and its tags, with a tab before each tag")
    return {form: list(tags) for form, tags in entries.items()}
