"""A treebank's sentences as the text that they came from, with its tokens."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from lexparse.trees.batch import Batch, Column

_TEXT = re.compile(r"^#\s*text\s*=\s*(.*)", re.MULTILINE)
_PARAGRAPH = re.compile(r"^#\s*new(?:par|doc)\b", re.MULTILINE)
_CLINGS_LEFT = re.compile(r"[.,;:!?…%)\]}”。、，！？]+|''|n['’]t|['’](?:s|re|ve|ll|d|m)?", re.IGNORECASE)
_CLINGS_RIGHT = re.compile(r"[(\[{„$£#]|``")
_MOST_HEADINGS = 0.25  # of the sentences; with more that lack a final mark, that is how the text is written
_UNSPACED = re.compile("[\u0e00-\u109f\u3000-\u9fff\uff00-\uffef]")


class Token(NamedTuple):
    form: str
    words: list[str]  # of a multiword token
    has_space_after: bool
    role: str  # the UPOS and relation of its first word


class Example(NamedTuple):
    tokens: list[Token]
    begins_paragraph: bool
    knows_spacing: bool


def _example(block: str) -> Example:
    tokens: list[Token] = []
    last = 0  # word of the latest multiword token
    for columns in (line.split("\t") for line in block.split("\n") if line and line[0] != "#"):
        number, form = columns[Column.ID], columns[Column.FORM]
        role = f"{columns[Column.UPOS]} {columns[Column.DEPREL].partition(':')[0]}"
        if number.isdigit() and int(number) <= last:
            if not tokens[-1].words:
                tokens[-1] = tokens[-1]._replace(role=role)
            tokens[-1].words.append(form)
        elif "." not in number:
            tokens.append(Token(form, [], "SpaceAfter=No" not in columns[Column.MISC], role))
            last = int(number.partition("-")[2][:9] or 0)
    text = _TEXT.search(block)
    agrees = bool(text and "".join(text[1].split()) == "".join("".join(token.form.split()) for token in tokens))
    if text and agrees:
        letters, end = " ".join(text[1].split()), 0
        for place, token in enumerate(tokens[:-1]):
            end = letters.find(token.form, end) + len(token.form)
            if token.has_space_after != (letters[end : end + 1] == " "):
                tokens[place] = token._replace(has_space_after=not token.has_space_after)
    knows_spacing = agrees or not all(token.has_space_after for token in tokens)
    return Example(tokens, _PARAGRAPH.search(block) is not None, knows_spacing)


def _typeset(example: Example) -> Example:
    """Space the tokens as print would."""
    tokens, is_quoted = [], False
    forms = [token.form for token in example.tokens]
    for place, (token, following) in enumerate(zip(example.tokens, [*forms[1:], ""], strict=True)):
        is_quoted ^= token.form in ('"', "„", "“", "”")
        around = forms[place - 1 : place + 2 : 2] if token.form == "-" else forms[place : place + 3 : 2]
        is_glued = (
            ("-" in (token.form, following) and len(around) == 2 and all(form.isalnum() for form in around))
            or _CLINGS_LEFT.fullmatch(following)
            or _CLINGS_RIGHT.fullmatch(token.form)
            or (is_quoted and (token.form in ('"', "“") or following in ('"', "“")))
            or (_UNSPACED.match(token.form[-1]) and (not following or _UNSPACED.match(following)))
        )
        tokens.append(token._replace(has_space_after=not is_glued))
    return example._replace(tokens=tokens)


def _as_print(examples: list[Example]) -> Iterator[Example]:
    """Space sentences as print would. A rare one without a final mark is a heading, which print sets apart."""
    is_bare = [example.tokens[-1].form[-1].isalnum() for example in examples]
    has_headings = sum(is_bare) <= _MOST_HEADINGS * len(examples)
    for example, follows_bare in zip(examples, [False, *is_bare], strict=False):
        yield _typeset(example)._replace(begins_paragraph=example.begins_paragraph or (has_headings and follows_bare))


def _has_loose_marks(examples: list[Example]) -> bool:
    """Is the text just the tokens with spaces between them?"""
    spaces = [
        one.has_space_after for example in examples for one, mark in pairwise(example.tokens) if mark.form in ".,"
    ]
    return sum(spaces) > 0.9 * len(spaces)


def examples_of(batches: Iterable[Batch]) -> Iterator[Example]:
    """Read each sentence's tokens and spacing. A batch that does not give its spacing is spaced as print."""
    for batch in batches:
        examples = [_example(batch.text[start:end].decode()) for start, end in pairwise(batch.bounds.tolist())]
        knows_spacing = 10 * sum(example.knows_spacing for example in examples) > len(examples)
        if knows_spacing:
            yield from examples
        if not knows_spacing or _has_loose_marks(examples):
            yield from _as_print(examples)
