"""Writing CoNLL-U in UDPipe's output formats."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from html import escape
from typing import NamedTuple

from lexparse.trees.batch import EMPTY, Column
from lexparse.trees.projectivity import children_of

# Each format with the options that it takes.
OUTPUT_FORMATS = {
    "conllu": ("v2",),
    "horizontal": ("paragraphs",),
    "vertical": ("paragraphs",),
    "plaintext": ("normalized_spaces",),
    "matxin": (),
}

_ASCII = bytes(range(0x80))
_BEGINNING = re.compile(r"^#\s*new(?:doc|par)\b", re.MULTILINE)
_ESCAPE = re.compile(r"\\(?:[strnp\\]|u(?![dD][89a-fA-F])[0-9a-fA-F]{4})")
_ESCAPED = {"\\s": " ", "\\t": "\t", "\\r": "\r", "\\n": "\n", "\\p": "|", "\\\\": "\\"}
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_MATXIN_ATTRIBUTES = {"form": Column.FORM, "lem": Column.LEMMA, "mi": Column.FEATS, "si": Column.DEPREL}

Row = list[str]  # the ten columns of a line


class _Sentence(NamedTuple):
    begins_paragraph: bool
    words: list[Row]
    tokens: list[Row]  # as typed: a multiword token in place of its words


def written(stretches: Iterable[bytes], output_format: str, options: Collection[str]) -> Iterator[bytes]:
    """Convert the stretches of one document's CoNLL-U, each of which has whole sentences."""
    if output_format == "conllu":
        yield from map(_composed, stretches)
        return
    number = 0
    for stretch in stretches:
        parts = []
        for sentence in map(_read_sentence, stretch.decode().split("\n\n")[:-1]):
            number += 1
            # The one option of each of these formats asks for a blank line between paragraphs.
            parts.append("\n" * (bool(options) and sentence.begins_paragraph and number > 1))
            if output_format == "horizontal":
                parts.append(" ".join([word[Column.FORM].replace(" ", "\xa0") for word in sentence.words]) + "\n")
            elif output_format == "vertical":
                parts += [*(word[Column.FORM] + "\n" for word in sentence.words), "\n"]
            elif output_format == "plaintext":
                parts.append(_normalized_text(sentence.tokens) if options else _original_text(sentence.tokens))
            else:
                parts += ["<corpus>" * (number == 1), *_matxin(sentence.words, number)]
        yield "".join(parts).encode()
    if output_format == "matxin" and number:
        yield b"</corpus>\n"


def _composed(conllu: bytes) -> bytes:
    """Return the text in Unicode's NFC, as CoNLL-U requires. Ranges still count the characters that were sent."""
    # Most of it is ASCII, which composes only with combining marks. Checking the rest alone is much quicker.
    rest = "" if conllu.isascii() else conllu.translate(None, _ASCII).decode()
    if unicodedata.is_normalized("NFC", rest) and not any(map(unicodedata.combining, set(rest))):
        return conllu
    return unicodedata.normalize("NFC", conllu.decode()).encode()


def _read_sentence(block: str) -> _Sentence:
    words, tokens, last_covered = [], [], 0
    for row in (line.split("\t") for line in block.split("\n") if line[0] != "#"):
        if row[Column.ID].isdigit():
            words.append(row)
            if len(words) > last_covered:
                tokens.append(row)
        elif "-" in row[Column.ID]:
            tokens.append(row)
            last_covered = int(row[Column.ID].partition("-")[2][:9])
    return _Sentence(bool(_BEGINNING.search(block)), words, tokens)


def _misc(token: Row) -> dict[str, str]:
    return dict(item.partition("=")[::2] for item in token[Column.MISC].split("|"))


def _space_after(misc: dict[str, str]) -> str:
    return "" if misc.get("SpaceAfter") == "No" else " "


def _unescaped(value: str) -> str:
    return _ESCAPE.sub(lambda found: _ESCAPED.get(found[0]) or chr(int(found[0][2:], 16)), value)


def _normalized_text(tokens: list[Row]) -> str:
    """Return the sentence on one line, with single spaces."""
    return "".join([token[Column.FORM] + _space_after(_misc(token)) for token in tokens]).removesuffix(" ") + "\n"


def _original_text(tokens: list[Row]) -> str:
    """Return the sentence with the white space that its MISC column records."""
    parts = []
    for token in tokens:
        misc = _misc(token)
        before, typed, after = (_unescaped(misc.get(f"Spaces{place}", "")) for place in ("Before", "InToken", "After"))
        parts += [before, typed or token[Column.FORM], after or _space_after(misc)]
    return "".join(parts)


def _matxin(words: list[Row], number: int) -> Iterator[str]:
    """Yield the lines of a tree in the XML of the Matxin translation system."""
    children = children_of([int(word[Column.HEAD]) for word in words])
    yield f'\n<SENTENCE ord="{number}" alloc="0">\n'
    pending = [(word, " ") for word in reversed(children[0])]  # the word 0 stands for a closing tag
    while pending:
        word, indent = pending.pop()
        if not word:
            yield f"{indent}</NODE>\n"
            continue
        yield f'{indent}<NODE ord="{word}" alloc="0"'
        for name, column in _MATXIN_ATTRIBUTES.items():
            value = words[word - 1][column]
            is_missing = value == EMPTY and column > Column.LEMMA
            yield f' {name}="{"" if is_missing else escape(_NOT_XML.sub(chr(0xFFFD), value))}"'
        yield ">\n" if children[word] else "/>\n"
        if children[word]:
            pending += [(0, indent), *((child, indent + " ") for child in reversed(children[word]))]
    yield "</SENTENCE>\n"
