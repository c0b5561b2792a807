"""CoNLL-U Plus, whose first line names its columns. In a batch, those beyond the usual ten are attributes in MISC."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lexparse.errors import error_at
from lexparse.io.formats.conll import read_conll
from lexparse.io.formats.frames import Frame, Tokenize
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.batch import EMPTY, Batch, Column

USUAL = tuple(column.name for column in Column)
_PREDICTED = ("LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL")
_DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")
_ESCAPES = {"\\": "\\\\", "|": "\\p", " ": "\\s"}  # as UD has them in SpacesAfter
_ESCAPING = str.maketrans(_ESCAPES)
_UNESCAPING = {escape: character for character, escape in _ESCAPES.items()}


def attribute(name: str, value: str) -> str:
    return f"{name}={value.translate(_ESCAPING)}"


def joined_misc(attributes: Iterable[str]) -> str:
    return "|".join(one for one in attributes if one != EMPTY) or EMPTY


class PlusReader(NamedTuple):
    columns: tuple[str, ...]
    open_document: bytes = b""

    def read(self, chunk: Chunk, tokenize: Tokenize) -> tuple[Batch, Frame]:
        columns, lines, position = self.columns, chunk.decoded().split("\n"), 0
        own = [name for name in columns if name not in USUAL]
        for place, line in enumerate(lines):
            if not line.strip():
                position = 0
            elif declared := _DECLARATION.match(line):
                if tuple(declared[1].split()) != columns:
                    raise error_at(chunk.source, chunk.first_line + place, "the columns change within the file")
                lines[place] = ""
            elif not line.startswith("#") or (columns[0] != "ID" and line.count("\t") == len(columns) - 1 > 0):
                if len(cells := line.rstrip(" ").split("\t")) != len(columns):
                    cause = f"expected the {len(columns)} columns of global.columns, found {len(cells)}"
                    raise error_at(chunk.source, chunk.first_line + place, cause)
                position += 1
                values = {"ID": str(position)} | dict(zip(columns, cells, strict=True))
                misc = [values.get("MISC", EMPTY), *(attribute(name, values[name]) for name in own)]
                lines[place] = "\t".join([*(values.get(name, EMPTY) for name in USUAL[:-1]), joined_misc(misc)])
        batch = read_conll(chunk._replace(text="\n".join(lines).encode()))
        return batch, Frame(None, self.open_document, None, columns)


def declared_columns(chunk: Chunk) -> tuple[str, ...]:
    """Read `# global.columns` from a file's first chunk. The result is empty for the usual ten."""
    comments = re.match(rb"(?:\s*#.*\n)*", chunk.text)[0]  # type: ignore[index]
    declared = _DECLARATION.search(comments.decode(errors="replace"))
    if not declared or (columns := tuple(declared[1].split())) == USUAL:
        return ()
    if "FORM" not in columns or len(set(columns)) < len(columns) or re.search("[|=]", declared[1]):
        raise chunk.error(comments.find(b"global.columns"), "global.columns must name FORM, and each column once")
    return columns


def output_columns(columns: Sequence[str], conllu: bytes) -> tuple[str, ...]:
    """Choose the columns to write: the input's own, plus those for a tree or its probabilities if it lacks them."""
    has_trees = "HEAD" in columns and "DEPREL" in columns
    wanted = (() if has_trees else ("ID", *_PREDICTED)) + ("MISC",) * (b"HeadProb=" in conllu)
    return (*columns, *(name for name in wanted if name not in columns))


def to_plus(conllu: bytes, columns: Sequence[str]) -> bytes:
    own = [name for name in columns if name not in USUAL]
    lines = conllu.decode().split("\n")
    for place, line in enumerate(lines):
        if not line.startswith("#") and len(cells := line.split("\t")) == len(USUAL):
            values, misc = dict(zip(USUAL, cells, strict=True)), cells[-1].split("|")
            for name in own:
                found = [at for at, one in enumerate(misc) if one.startswith(f"{name}=")]
                value = misc.pop(found[-1])[len(name) + 1 :] if found else EMPTY
                values[name] = re.sub(r"\\.", lambda escape: _UNESCAPING.get(escape[0], escape[0]), value)
            values["MISC"] = joined_misc(misc)
            lines[place] = "\t".join(values[name] for name in columns)
    return "\n".join(lines).encode()
