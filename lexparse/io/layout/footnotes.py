"""Footnote marks and references, which hide the end of the sentence that they follow."""

import re

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_NUMBERS = r"\d{1,3}(?:[,–-]\d{1,3}){,8}"
_BRACKETS = r"\[\^?\d{1,3}(?:[,;–-] ?\d{1,3}){,8}\]"
_CLOSERS = "\"'”’»)"
_MARK = re.compile(
    rf"(?P<brackets>{_BRACKETS}(?: ?{_BRACKETS}){{,20}})(?!\()"
    rf"|(?P<raised>[{_RAISED}]{{1,3}}(?:,[{_RAISED}]{{1,3}}){{,8}})(?!\w)"
    rf"|(?<=[.!?{_CLOSERS}])(?P<bare>{_NUMBERS})(?=\s*\Z|\s+(?P<next>\S))"
)
_SENTENCE_END = re.compile(rf"(?P<word>\w*)(?P<mark>[^\w\s]*?)[.!?。]+(?P<closers>[{_CLOSERS}]*)\Z")
_NUMBERED = frozenset(
    "art ca ch chap eq fig figs no nos nr op page para pp ref rev rs sec sect str tab tel ver vol vs".split()  # noqa: SIM905
)
_PIECE = re.compile(rf"[\d{_RAISED}]+|\S")


def _is_mark(found: re.Match[str]) -> bool:
    before = found.string[max(found.start() - 20, 0) : found.start()]
    if not found["bare"]:
        if _SENTENCE_END.search(before.rstrip() if found["brackets"] else before):
            return True
        return before[-1:] in (*",;:", *_CLOSERS) or (len(before) >= 4 and before[-4:].isalpha())  # not km² or a[1]
    end = _SENTENCE_END.search(before)
    if not end or (found["next"] or "").islower() or end["word"].lower() in _NUMBERED:
        return False
    if end["closers"] or end["mark"] or before[-1] != ".":
        return bool(end["word"] or end["mark"]) and "=" not in before[-12:]
    return end["word"].isalpha() and len(end["word"]) > 1 and not before.endswith("..")


def footnote_marks(text: str) -> list[tuple[int, int]]:
    """Find the marks in a section, and return the span of each of their tokens."""
    spans: list[tuple[int, int]] = []
    for found in _MARK.finditer(text):
        if (spans and 0 <= found.start() - spans[-1][1] <= 1 and not found["bare"]) or _is_mark(found):
            spans += [piece.span() for piece in _PIECE.finditer(text, *found.span())]
    return spans
