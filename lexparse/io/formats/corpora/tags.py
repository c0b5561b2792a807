"""The structure tags of a vertical file, and what its beginning tells of the whole."""

import re
from typing import NamedTuple

from lexparse.io.formats.corpora.comments import document_comments
from lexparse.io.formats.corpora.fields import usual_id_field
from lexparse.io.formats.corpora.records import default_id
from lexparse.io.formats.frames import Documents

_NAME = r"[A-Za-z_][\w:.-]*"
_VALUE = r""""[^"\n]*"|'[^'\n]*'|[^\s<>"'/]+"""
# A tag that has a line to itself may have stray quotes in its values, as crawled titles do.
TAG = re.compile(
    rf"<(?P<closes>/?)(?P<name>{_NAME})(?:(?:\s+{_NAME}\s*=\s*(?:{_VALUE}))*\s*/?>"
    rf'| {_NAME}="[^\t\n]*"/?>(?=[ \t\r]*\n))|<!--.{{0,2000}}?-->|<\?[^<>]*\?>|<!DOCTYPE[^<>]*>',
    re.DOTALL,
)
ENTITY = re.compile(r"&(?:amp|lt|gt|quot|apos|nbsp|#[0-9]{1,7}|#x[0-9A-Fa-f]{1,6});")
_ATTRIBUTE = re.compile(rf"""\s({_NAME})\s*=\s*(?:"(.*?)"(?=\s*/?>$|\s+{_NAME}\s*=)|'([^']*)'|([^\s<>"'/]+))""")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'", "nbsp": "\xa0"}

SENTENCES = {"s", "seg", "sentence"}
DOCUMENTS = ("doc", "document", "text", "article", "story", "file")
BLOCKS = {*SENTENCES, *DOCUMENTS, "corpus", "body", "div", "p", "paragraph", "head", "title", "u", "sp", "li", "br"}
_INLINE = {"a", "b", "i", "em", "strong", "span", "hi", "q", "ref", "name", "sub", "sup", "g"}
_PROSE = re.compile(r"\S \S+ \S+ \S|^\S+ .*\w[.!?]$|\w[。！？，]")
TREE_COLUMNS = 7  # that lexparse writes after a token's own: lemma, upos, xpos, feats, position, head, label


def character_of(entity: str) -> str:
    name = entity[1:-1]
    if name in _ENTITIES:
        return _ENTITIES[name]
    code = int(name[2:], 16) if name[1] == "x" else int(name[1:])
    return chr(code) if 0 < code < 0x110000 and not 0xD800 <= code < 0xE000 else entity


def unescaped(text: str) -> str:
    return ENTITY.sub(lambda found: character_of(found[0]), text) if "&" in text else text


def attributes_of(tag: str) -> dict[str, str]:
    return {name: unescaped("".join(values)) for name, *values in _ATTRIBUTE.findall(tag)}


def name_of(tag: re.Match[str]) -> str:
    return (tag["name"] or "").lower()


def opens(tag: re.Match[str]) -> bool:
    return not tag["closes"] and not tag[0].endswith("/>")


class Style(NamedTuple):
    has_tokens: bool  # a token a line, or else running text
    has_sentences: bool
    document: str  # the name of the documents' tag
    inline: tuple[str, ...]  # the tags that do not end a paragraph of running text
    width: int  # of a token's own columns
    has_trees: bool  # do those of lexparse follow?
    id_field: str | None = None  # the attribute of a document that the user named


def _tree_start(rows: list[list[str]]) -> int | None:
    """Find the column at which lexparse's own begin, if the rows have them. A head's probability may follow."""
    for start in (len(rows[0]) - TREE_COLUMNS, len(rows[0]) - TREE_COLUMNS - 1):
        numbers = [row[start + 4 : start + 6] for row in rows]
        if start > 0 and all(len(pair) == 2 and re.fullmatch(r"[0-9]{1,9} [0-9]+", " ".join(pair)) for pair in numbers):
            positions = [int(position) for position, _ in numbers]
            if all(one in (1, before + 1) for before, one in zip([0, *positions], positions, strict=False)):
                return start
    return None


def find_style(head: str, is_text: bool) -> Style:
    """Tell how a vertical file is laid out from its `head`, which is whole lines unless the first is overlong."""
    tags = list(TAG.finditer(head))
    names = set(map(name_of, tags))
    stripped = [(line, TAG.sub("", line + "\n")[:-1]) for line in head.split("\n")]
    lines = [(line, rest) for line, rest in stripped if rest.strip()]
    prose = [line for line, rest in lines if "\t" not in line.strip() and (rest != line or _PROSE.search(line))]
    if not is_text:
        is_text = 2 * sum(map(len, prose)) > sum(len(line) for line, _ in lines)
        # A few words in each element, and never two lines, are a text too.
        is_one_a_tag = not re.search(r"^[^<\n].*\n[^<\n]", head, re.MULTILINE) and "\t" not in head
        is_text |= is_one_a_tag and any(" " in line.strip() for line, _ in lines)
    with_id = [name_of(tag) for tag in tags if name_of(tag) not in BLOCKS and "id" in attributes_of(tag[0])]
    first_sentence = next((tag.start() for tag in tags if name_of(tag) in SENTENCES | {"p"}), len(head))
    outer = [name for name in with_id if name in {name_of(tag) for tag in tags if tag.start() < first_sentence}]
    document = next((name for name in (*DOCUMENTS, *outer) if name in names), "doc")
    within = {name_of(tag) for tag in tags if _is_within_text(tag)}
    rows = [line.split("\t") for line, _ in lines] or [[""]]
    start = None if is_text else _tree_start(rows)
    inline = tuple(sorted((_INLINE | within | {""}) - BLOCKS - {document}))
    return Style(not is_text, bool(names & SENTENCES), document, inline, start or max(map(len, rows)), bool(start))


def _is_within_text(tag: re.Match[str]) -> bool:
    before, after = tag.string[max(tag.start() - 40, 0) : tag.start()], tag.string[tag.end() : tag.end() + 40]
    return before.rstrip(" \t")[-1:] not in ">\n" and after.lstrip(" \t\r")[:1] not in "<\n"


class Place(NamedTuple):
    """The state of a vertical file's documents at the point where a chunk begins."""

    tag: str | None = None  # of the open document
    number: int = 0  # of the last document that began
    has_words: bool = False  # has the open one had any?

    def after(self, text: str, document: str) -> "Place":
        place, end = self, 0
        for start in re.finditer(f"</?{re.escape(document)}[\\s/>]", text, re.IGNORECASE):
            if tag := TAG.match(text, start.start()):
                place, end = Place(tag[0] if opens(tag) else None, place.number + (not tag["closes"])), tag.end()
        return place._replace(has_words=place.has_words or bool(place.tag and TAG.sub("", text[end:]).strip()))


def marked_documents(
    style: Style, place: Place, changes: list[tuple[int, re.Match[str]]], count: int, file_number: int
) -> tuple[Documents, dict[int, bytes]]:
    """Find the documents of a chunk of `count` sentences. `changes` has their tags, each with the sentence after it.

    Also returns the comments that sentences get, by their index.
    """
    entries, number = [(0, place.tag, place.number)], place.number
    for sentence, tag in changes:
        number += not tag["closes"]
        entries.append((sentence, tag[0] if opens(tag) else None, number))
    ids: list[str | None] = []
    records, comments = [], {}
    firsts = [*(sentence for sentence, _, _ in entries), count]
    for index, (sentence, text, number) in enumerate(entries):
        record = attributes_of(text or "")
        field = style.id_field or usual_id_field(record)
        identifier = (record.pop(field, "") if field else "") or default_id(file_number, number)
        ids.append(identifier if text else None)
        records.append(record)
        if text and sentence < firsts[index + 1] and (index or not place.has_words):
            comments[sentence] = document_comments(identifier, record)
    return Documents(ids, records, firsts, continues=True, may_go_on=ids[-1] is not None), comments
