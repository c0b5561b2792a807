"""The comments `newdoc`, `sent_id` and `text` of CoNLL-U, for formats that have no such thing."""

import re
from itertools import pairwise

from lexparse.io.formats.brackets import TREE_NAME
from lexparse.io.formats.conll import with_comments
from lexparse.io.formats.frames import Documents, Frame
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.batch import Batch, Column

_RANKED = re.compile(r"^(#\s*sent_id\s*=\s*.*\S)[^\S\n]*$", re.MULTILINE)
_BEGINNINGS = re.compile(r"^#\s*(?:newdoc\b|newpar\b|meta::).*\n", re.MULTILINE)


def identified(batch: Batch, chunk: Chunk, has_trees: bool) -> Batch:
    """Give each sentence its text and an id: the numbers of the file and the line, or the name that its tree has."""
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


def in_document(batch: Batch, name: str, continues: bool) -> tuple[Batch, Frame]:
    """Make a batch part of the document that its file is. It begins that document unless it `continues` it."""
    from lexparse.io.formats.corpora.comments import document_comments

    if batch.word_count and not continues:
        batch = with_comments(batch, [document_comments(name, {}), *[b""] * (batch.sentence_count - 1)])
    return batch, Frame(Documents([name], [{}], [0, batch.sentence_count], continues=continues, may_go_on=True))


def alternative_comments(comments: str, rank: int) -> str:
    """Make the comments of a later tree of an n-best list. It has an id of its own, and begins no document."""
    return _RANKED.sub(rf"\1-nbest{rank}", _BEGINNINGS.sub("", comments))
