"""A tagset file: on each line a tag and its class, with a tab between them."""

from collections.abc import Mapping

from lexparse.errors import error_at
from lexparse.io.streams.paths import source_name
from lexparse.io.streams.tables import read_table
from lexparse.util.files import FilePath


def read_tagset(path: FilePath) -> dict[str, str]:
    classes: dict[str, str] = {}
    for number, (tag, name) in read_table(path, range(2, 3), "a tag and its class"):
        if classes.setdefault(tag, name) != name:
            raise error_at(source_name(path), number, f"the tag {tag!r} is in the class {classes[tag]!r} already")
    if not classes:
        raise error_at(source_name(path), 1, "there are no tags")
    return classes


def format_tagset(classes: Mapping[str, str]) -> str:
    return "".join(f"{tag}\t{name}\n" for tag, name in sorted(classes.items(), key=lambda entry: entry[::-1]))
