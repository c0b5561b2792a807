"""The text as CoNLL-U without trees: the teacher's tokens, with its repeated mistakes mended."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from lexparse.io.streams.chunks import Chunk
from lexparse.pipeline.engine import Pipeline

_ABBREVIATION = re.compile(r"(?:[ap]\.m|[A-HJ-Z]|p|v|No|lbs|in|sq|tbsp|Sgt|Brig|Fig|al|Ph|Ph\.D)\.|Ph\.D")
_COMPOUND = re.compile(r"(Twelve|Read|Part|Odd|No|Would)(-)(\w+)")
_POSSESSIVE = re.compile(r"([^\W\d]+)(['’]s)")
_WHOLE = {"Plumbers"}
_CLOSED = re.compile(r"""[.!?]["”’')]*$""")


class Token(NamedTuple):
    form: str
    words: list[str]
    space_after: bool


def _tokens(teacher: Pipeline, line: str) -> list[Token]:
    conllu = teacher.tokenize(Chunk(line.encode(), "<starter>", 1), True).text.decode()
    tokens, last_of_token = [], 0
    for row in (row.split("\t") for row in conllu.splitlines() if row[:1].isdigit()):
        first, _, last = row[0].partition("-")
        if not last and int(first) <= last_of_token:
            tokens[-1].words.append(row[1])
        else:
            tokens.append(Token(row[1], [] if last else [row[1]], "SpaceAfter=No" not in row[9]))
            last_of_token = int(last or 0)
    return tokens


def _mended(tokens: list[Token]) -> list[Token]:
    mended: list[Token] = []
    for place, token in enumerate(tokens, 1):
        joined = mended[-1].form + token.form if mended and not mended[-1].space_after else ""
        # As in the teacher's treebank, a full stop that ends the sentence is a token of its own.
        if place < len(tokens) and tokens[place].form not in '"”’)' and _ABBREVIATION.fullmatch(joined):
            mended[-1] = Token(joined, [joined], token.space_after)
        elif parts := _COMPOUND.fullmatch(token.form):
            mended += [Token(part, [part], token.space_after and part == parts[3]) for part in parts.groups()]
        elif parts := _POSSESSIVE.fullmatch(token.form):
            mended.append(token._replace(words=list(parts.groups())))
        else:
            mended.append(token._replace(words=[token.form]) if token.form in _WHOLE else token)
    return [*mended[:-1], mended[-1]._replace(space_after=True)]


def _rows(tokens: list[Token]) -> Iterator[str]:
    number = 1
    for form, words, space_after in tokens:
        misc = "_" if space_after else "SpaceAfter=No"
        if len(words) > 1:
            yield "\t".join([f"{number}-{number + len(words) - 1}", form, *"_" * 7, misc])
        for word in words:
            yield "\t".join([str(number), word, *"_" * 7, misc if len(words) == 1 else "_"])
            number += 1


def tokenized(teacher: Pipeline, path: Path) -> str:
    """A file has a sentence a line, and a blank line between documents."""
    lines = []
    for document, text in enumerate(re.split(r"\n\s*\n", path.read_text("utf-8").strip()), 1):
        lines.append(f"# newdoc id = {path.stem}-{document}")
        sentences = [" ".join(line.split()) for line in text.splitlines()]
        for number, (before, sentence) in enumerate(pairwise(["", *sentences]), 1):
            # A heading or a chat message stands alone, so the tokenizer is not taught to end sentences without a mark.
            lines += ["# newpar"] * (not _CLOSED.search(before))
            lines += [f"# sent_id = {path.stem}-{document}-{number}", f"# text = {sentence}"]
            lines += [*_rows(_mended(_tokens(teacher, sentence))), ""]
    return "\n".join(lines) + "\n"
