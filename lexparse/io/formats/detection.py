"""Telling a file's format from its beginning."""

import re

HEAD_BYTES = 1 << 14

_PML = re.compile(rb"\s*<(?:\?xml|!|[amwt]data\b)(?s:.*?)(?<![^<])[amwt]data\b|\s*<[amwt]data\b")
# Also where a spreadsheet or an editor has replaced the tabs, so that such a file is refused and not taken for prose.
_WORD_LINE = re.compile(
    rb"^ *\"?\d+(?:[-.]\d+)?\"?(?:\t[^\t\n]*){3,}$"
    rb"|^\"?1(?:-\d+)?\"?(?=.*_)(?:(?:;[^;\n]*){7,}|(?:,[^,\n]*){7,}|(?: +\S+){9} *)$",
    re.MULTILINE,
)
_CONLL_START = re.compile(
    rb"\s*(?:#\s*(?:sent_id|text|newdoc|newpar|global\.columns)\b\s*(?:id)?\s*=|1\t\S[^\n]*\n2\t)"
)
_TREE = re.compile(rb"(?:\s*(?:<|\*x\*).*\n)*\s*\((?:\s*(?:[^\s()]+\s*)?\(|[A-Z$]+ [^\s()]+\) *(?:\n|$))")


def detect_format(head: bytes, may_be_text: bool) -> str:
    head = head[:HEAD_BYTES]
    if _PML.match(head):
        return "pml"
    if not may_be_text:
        return "brackets" if head.lstrip()[:1] in (b"(", b"<", b"*") else "conllu"
    if _CONLL_START.match(head) or _WORD_LINE.search(head):
        return "conllu"
    return "brackets" if _TREE.match(head) else "text"
