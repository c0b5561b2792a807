"""The comments `sent_id` and `text`, which CoNLL-U requires, for formats that have no such thing."""

import re
from itertools import pairwise

from lexparse.io.formats.brackets import TREE_NAME
from lexparse.io.formats.conll import with_comments
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.batch import Batch, Column

_RANKED = re.compile(r"^(#\s*sent_id\s*=\s*.*\S)[^\S\n]*$", re.MULTILINE)
_BEGINNINGS = re.compile(r"^#\s*(?:newdoc\b|newpar\b|meta::).*\n", re.MULTILINE)


def identified(batch: Batch, chunk: Chunk, has_trees: bool) -> Batch:
    """An id is the numbers of the file and of the line, unless the file gives its tree a name."""
    words, comments = batch.column(Column.FORM), []
    lines = chunk.text.split(b"\n") if has_trees and b"\t(" in chunk.text else []
    previous = repeats = 0
    for (start, end), line in zip(
        pairwise(batch.offsets.tolist()), batch.lines[batch.offsets[:-1]].tolist(), strict=True
    ):
        previous, repeats = line, repeats + 1 if line == previous else 1
        given = TREE_NAME.match(lines[line - chunk.first_line]) if lines else None
        name = given[0].decode(errors="replace").rstrip() if given else f"{chunk.file_number}-{line}"
        name += f"-{repeats}" * (repeats > 1)
        comments.append(f"# sent_id = {name}\n# text = {' '.join(words[start:end])}\n".encode())
    return with_comments(batch, comments)


def alternative_comments(comments: str, rank: int) -> str:
    """For a later tree of an n-best list, which needs an id of its own, and begins no document or paragraph."""
    return _RANKED.sub(rf"\1-nbest{rank}", _BEGINNINGS.sub("", comments))
