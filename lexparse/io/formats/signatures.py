"""What the beginning of each format looks like. What might be prose is prose, since that loses no word."""

import re

from lexparse.io.formats.clues import EXTENSIONS, HEAD_BYTES, ForeignFormat

_PML = re.compile(rb"\s*<(?:\?xml|!|[amwt]data\b)(?s:.*?)(?<![^<])[amwt]data\b|\s*<[amwt]data\b")
_CONLL_COMMENT = re.compile(rb"#\s*(?:sent_id|text|newdoc|newpar|global\.columns)\b\s*(?:id)?\s*=")
_WORD_LINE = re.compile(
    rb"^\d+\t[^\t\n]*(?:\t[^\t\n]*){4}\t(?:\d+|_)\t[^\t\n\d][^\t\n]*(?:\t[^\t\n]*){2}$", re.MULTILINE
)
# Also a word with too few columns, or where a spreadsheet or an editor has replaced the tabs,
# so that such a file is refused and not taken for prose.
_FIRST_WORD = re.compile(
    rb" *\"?[01](?:[-.]\d+)?\"?(?=.*[\t;, ]\"?_\"?(?:[\t;, ]|$))"
    rb"(?:(?:\t[^\t\n]*){3,}|(?:;[^;\n]*){7,}|(?:,[^,\n]*){7,}|(?: +\S+){9} *)$",
    re.MULTILINE,
)
_SHORT_WORDS = re.compile(rb"1(?:\t\S+){3,}\n2(?:\t\S+){3,}\n")
_ROOT_CELL = re.compile(rb"\t0\t(?:root|pred)\b", re.IGNORECASE)
_TREE_START = re.compile(rb"\(\s*([^\s()]*)\s*\(")
_NOT_IN_TREES = re.compile(rb"^[ \t]*(?:<|\*x\*|%|#|;;).*|^[^\s()]+\t(?=\()", re.MULTILINE)
_TAGGED_WORD = re.compile(rb"\(\s*([^\s()]+)\s+[^\s()]+\s*\)")
_OBJECT = re.compile(rb'\x1e?\{\s*"(?:[^"\\\n]|\\.)*"\s*:')
_STRUCTURE = re.compile(
    rb"(?:<[?!][^<>]*>\s*)*<(?:corpus|doc|document|text|article|story|file|p|s)(?:\s+[\w:.-]+\s*=[^<]*)?>",
    re.IGNORECASE,
)
_TOKEN_SENTENCE = re.compile(rb"^<s(?: [^<>\n]*)?>\n(?:.+\n)+?</s>$", re.MULTILINE)
_TAGGED_LINE = re.compile(rb"[^\s]+\t[A-Z$.,:()`'#-][A-Z$.,:()`'#\d-]*(?:\t\S+)?")
_NUMBERED_LINE = re.compile(rb"[\w:/-]*\d(?:[\w.:/-]*\w)?\t[^\t]*\t?")
_MALT_LINE = re.compile(rb"[^\t]+\t\S+\t(\d+)(?:\t[^\s\d]\S*)?")
_FOREIGN = {
    rb"\{\\rtf": "RTF",
    rb"(?:%.*\n\s*)*\\documentclass": "LaTeX",
    rb"WARC/\d": "WARC",
    rb"-DOCSTART-\s": "CoNLL-2003",
    rb"#begin document ": "CoNLL-2012",
    rb"(?:%%.*\n|#FORMAT.*\n)*#BO[ST] ": "the NeGra export format",
    rb"(?:#.*\n)*1\t[^\t\n]+(?:\t[^\t\n]+){6}(?:\t(?:\d+|_)){2}(?:\t[^\t\n]+){3,}\n": "CoNLL-2009",
}
_DOCUMENTS = {
    rb"(?i)(?:<[?!][^<>]*>\s*)*?<(?:!doctype html|html\b)": "html",
    rb"WEBVTT\s|\d+ *\n\d\d?:\d\d:\d\d[,.]\d+ --> ": "subtitles",
    rb'\[\s*\{\s*"|\{\s*\n\s*"|\{\s*"[^\n]*[,\[{]\n\s*["{](?![^\n]*\}\n)': "json",
}


def matching_format(head: bytes, may_be_text: bool, extension: str, names_fields: bool) -> str:
    whole = head[: head.rfind(b"\n") + 1] if len(head) == HEAD_BYTES else head.removesuffix(b"\n") + b"\n"
    lines = [line for line in whole.split(b"\n") if line.strip()]
    if _PML.match(head):
        return "pml"
    declares_columns = b"global.columns" in head[:200]
    for pattern, name in _FOREIGN.items():
        if re.match(pattern, whole or head) and not declares_columns:
            raise ForeignFormat(name)
    for pattern, name in _DOCUMENTS.items():
        if re.match(pattern, whole or head):
            return name
    if _OBJECT.match(head) and (not lines or any(line.rstrip().endswith(b"}") for line in lines[:5])):
        return "jsonl"
    if extension == "json" and head.startswith((b"[", b"{")):
        return "json"
    if _is_conll(whole, lines):
        return "conllu"
    if _is_treebank(head):
        return "brackets"
    if _is_malt_tab(lines):
        raise ForeignFormat("Malt-TAB")
    is_markup = head.startswith(b"<")
    if is_markup and (_STRUCTURE.match(head) or _TOKEN_SENTENCE.search(whole)) and (may_be_text or b"\t" in head):
        return "vertical"
    if not names_fields and _is_numbered(lines):
        return "numbered"
    if extension in EXTENSIONS:
        return EXTENSIONS[extension]
    if names_fields or _is_table(head):
        return "csv"
    if not may_be_text:
        return "brackets" if head[:1] in (b"(", b"<", b"*", b"%") else "conllu"
    if head.startswith(b"<?xml"):
        raise ForeignFormat("XML without the tags of a vertical file")
    return "vertical" if _is_tagged(lines) else "text"


def _is_conll(whole: bytes, lines: list[bytes]) -> bool:
    first = next((place for place, line in enumerate(lines) if not line.startswith(b"#")), len(lines))
    if any(_CONLL_COMMENT.match(line.lstrip()) for line in lines[:first]):
        return True
    if first == len(lines):
        return False
    is_short = _SHORT_WORDS.match(b"\n".join(lines[first : first + 2]) + b"\n") and _ROOT_CELL.search(whole)
    is_mostly = b"\t" in whole and 2 * len(_WORD_LINE.findall(whole)) >= len(lines) - first and b"\t_" in whole
    return bool(_FIRST_WORD.match(lines[first]) or _WORD_LINE.match(lines[first]) or is_short or is_mostly)


def _is_treebank(head: bytes) -> bool:
    """Recognize brackets: nearly all their words stand alone under a tag, even if one of the trees is broken."""
    if b"(" not in head:
        return False
    trees = _NOT_IN_TREES.sub(b"", head).lstrip()
    if not (start := _TREE_START.match(trees)):
        return False
    tags = _TAGGED_WORD.findall(trees)
    loose = len(re.sub(rb"\(\s*[^\s()]*|\)", b" ", _TAGGED_WORD.sub(b" ", trees)).split())
    has_labels = all(label == label.upper() for label in (start[1], *tags))
    return len(tags) >= (1 if has_labels else 3) and loose <= len(tags) // (1 if has_labels else 4)


def _is_malt_tab(lines: list[bytes]) -> bool:
    words = [_MALT_LINE.fullmatch(line) for line in lines]
    heads = [word[1] for word in words if word and not re.fullmatch(rb"[\d.,]+", word[0].split(b"\t")[1].strip(b".,"))]
    return (
        len(heads) == len(lines) > 1 and b"0" in heads and all(len(head) < 4 for head in heads) and b" " not in lines[0]
    )


def _is_numbered(lines: list[bytes]) -> bool:
    """Recognize lines that each have an id, a tab and a text."""
    if not lines or not all(map(_NUMBERED_LINE.fullmatch, lines)):
        return False
    ids = {line.partition(b"\t")[0] for line in lines}
    return len(ids) == len(lines) > 1 and any(re.search(rb"\t.*(?:[A-Za-z] |[\x80-\xff])", line) for line in lines)


def _is_tagged(lines: list[bytes]) -> bool:
    """Recognize a word and its tag a line, as taggers write them."""
    tags = [line.split(b"\t")[1] for line in lines if _TAGGED_LINE.fullmatch(line)]
    return (
        len(lines) > 2 and 10 * len(tags) >= 9 * len(lines) and 2 * sum(tag[:2].isalpha() for tag in tags) > len(tags)
    )


def _is_table(head: bytes) -> bool:
    """Recognize a table: a header of short names, one of them for a text or an id, over rows with as many cells."""
    if not re.search(
        rb"(?i)(?:^|[,;\t|])\"?[\w -]{,40}\"?[,;\t|]\"?\w", b"\n".join(head.split(b"\n", 8)[:8]), re.MULTILINE
    ):
        return False
    from lexparse.io.formats.corpora.fields import is_text_name, usual_id_field
    from lexparse.io.formats.corpora.headers import find_layout

    layout = find_layout(head.decode(errors="replace"))
    if layout is None or layout.is_spaced or len(layout.titles) > 3:
        return False
    names = [name for name in layout.header.cells if name]
    is_named = any(map(is_text_name, names)) or usual_id_field(names)
    are_names = (
        len(layout.header.cells) > 1
        and (len(names) > 1 or not layout.header.cells[0])
        and all(re.fullmatch(r"\w[\w .:/()#%-]{0,40}", name) and name.count(" ") < 4 for name in names)
    )
    follows_prose = any(re.search(r"\w[.!?](?: |$)", " ".join(title.cells).strip()) for title in layout.titles)
    # The last row of the head may be cut short.
    agreeing, needed = layout.agreement * len(layout.below), 0.6 * (len(layout.below) - (len(head) == HEAD_BYTES))
    return bool(is_named and are_names and not follows_prose and layout.below and agreeing >= needed)
