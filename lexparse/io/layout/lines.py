"""Reading a section's line breaks: which only wrap a line, and which end a heading, an item or a paragraph.

The main evidence is width. A line that was wrapped is *full*: the next line's first word would not have fitted on it,
judging by the longest line nearby. Capitals and final marks settle the rest.
"""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from lexparse.io.layout.edits import BREAK, DROPPED

Commonness = Callable[[str], int]  # of a word in a model's vocabulary: 0 for unseen, up to 3 for frequent

_NEARBY = 8  # lines on each side that give the width
_WIDTHS = range(30, 161)  # in characters, at which text is wrapped
_LEAST_BROKEN = 8  # words; fewer before a blank line are a heading, even if lower case follows
_LONGEST_TITLE = 60

_LINE = re.compile(
    r"(?P<indent>[^\S\r\n]*)(?P<quote>(?:>(?![\d=<.:_-]) ?)*)[^\S\r\n]*(?P<body>[^\r\n]*)(?:\r\n?|\n|\Z)"
)
_HEADING = re.compile(r"#{1,6} +(?=\S)")
_RULE = re.compile(r"([-=_*~])(?: ?\1){2,}|(?:```|~~~)[\w+-]*|(?=.*--)(?=.*\|)[-|: ]+")
_PAGE_NUMBER = re.compile(r"(?:[-–—\[] ?)?(?:[Pp]age )?\d{1,4}(?: ?(?:of|/) ?\d{1,4})?(?: ?[-–—\]])?")
_ITEM = re.compile(
    r"(?P<bullet>[•‣⁃■▪○●◦]|\* )|(?P<dash>[-+·–—] )|(?P<number>\d{1,2}(?:\.\d{1,2})*[.)] )"
    r"|(?P<letter>\(?(?:[a-z]|[ivx]{2,4})[.)] )|(?P<bracket>\((?:\d{1,2}|[A-Z])\) |\[\d{1,3}\] |[A-Z]\) )"
)
_FINAL = r"[.!?…。！？؟।](?:[\"'”’»)\]*_`]|</\w+>|\[\d+\])*"
_ENDS_SENTENCE = re.compile(rf"{_FINAL}\Z")
_HAS_END = re.compile(rf"{_FINAL}(?:\s|\Z)|[。！？]")
_OPENING = re.compile(rf"{_FINAL}\s+\W{{,3}}(\w)")
_LAST_OPENING = re.compile(f".*{_OPENING.pattern}")
_FIRST_LETTER = re.compile(r"(?:<[^<>]*>|[^\w<])*(\w?)")
_LETTERS = re.compile(r"[^\W\d_]*")
_UNSPACED = re.compile("[\u3000-\u30ff\u3400-\u9fff\uff00-\uff60]{2}")
_AFTER_SUSPENDED = frozenset(["and", "or", "und", "oder", "och", "og"])  # as in "pre- and post-war"


@dataclass
class _Line:
    text: str  # without its indentation, quote marks and trailing space
    start: int
    width: int  # with the indentation
    depth: int  # of quotation
    follows_gap: bool
    follows_page: bool
    stands_alone: bool = False  # a heading or a table's row
    begins_item: bool = False
    usual_width: int = 0

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_closed(self) -> bool:
        return not self.text[-1].isalpha() and _ENDS_SENTENCE.search(self.text[-20:]) is not None

    def is_full(self, following: "_Line", share: float) -> bool:
        word = following.text.partition(" ")[0]
        return self.usual_width < _WIDTHS.stop and self.width + 1 + len(word) > share * self.usual_width


def _first_letter(text: str) -> str:
    return text[0] if text[0].isalnum() else _FIRST_LETTER.match(text)[1]  # type: ignore[index]


def _is_title(text: str) -> bool:
    words = [word for word in text.split() if word[0].isalpha()]
    capitals = [word for word in words if word[0].isupper() or (len(word) <= 3 and word not in (words[0], words[-1]))]
    return "," not in text and 0 < len(capitals) == len(words)


def _is_broken_off(before: str, after: str) -> bool:
    """Does a long sentence stop short, in a text whose writer begins sentences with capitals?"""
    start = _LAST_OPENING.match(before[-400:])
    words = before[-400:][start.start(1) if start else 0 :].split()
    last, has_capitals = words[-1].rstrip(",-"), not any(map(str.islower, _OPENING.findall(after[:400])))
    return len(words) >= _LEAST_BROKEN and last.isalpha() and last.islower() and has_capitals


class _Section:
    def __init__(self, text: str, commonness: Commonness, has_markup: bool) -> None:
        self._text, self._commonness, self._has_markup = text.rstrip(), commonness, has_markup
        self._tail = text[len(self._text) :]
        self._edits: list[tuple[int, str]] = []  # each with the place where it starts
        self._lines = self._without_page_numbers(self._read_lines(), "\f" in self._tail)
        self._find_items()
        # A line without a space, such as a URL, could not be wrapped.
        widths = [line.width if " " in line.text or not line.text.isascii() else 0 for line in self._lines]
        for number, line in enumerate(self._lines):
            line.usual_width = max(widths[max(number - _NEARBY, 0) : number + _NEARBY + 1])
        open_pairs = [pair for pair in pairwise(self._lines) if not pair[0].is_closed and not pair[1].begins_item]
        full = sum(line.is_full(following, 0.85) and line.usual_width in _WIDTHS for line, following in open_pairs)
        self._is_wrapped = full > 0.6 * len(open_pairs)
        self._is_unwrapped = 20 * sum(width >= _WIDTHS.stop for width in widths) > len(widths) and not self._is_wrapped

    def _blank(self, start: int, end: int, first: str = " ") -> None:
        self._edits.append((start, first.ljust(end - start)))

    def _read_lines(self) -> list[_Line]:
        """List the lines that have prose, and blank the marks of quotations, headings, rules and tables."""
        lines: list[_Line] = []
        follows_gap = follows_page = False
        for found in _LINE.finditer(self._text):
            indent, quote, text = found.groups()
            start, text = found.start("body"), text.rstrip()
            if quote and self._has_markup and (not text or " " in quote or lines or found.end() < len(self._text)):
                self._blank(*found.span("quote"))
            elif quote:
                start, text, quote = found.start("quote"), self._text[found.start("quote") : start] + text, ""
            follows_page |= "\f" in indent
            if text and not text[0].isalnum() and self._has_markup and _RULE.fullmatch(text) and "\n" in self._text:
                self._blank(start, start + len(text), BREAK)
                text = ""
            if not text:
                follows_gap = True
                continue
            width = len(text) + len(indent.lstrip("\f")) + len(quote)
            line = _Line(text, start, width, quote.count(">"), follows_gap, follows_page)
            follows_gap, follows_page = False, "\f" in found["body"]
            if self._has_markup and (heading := text[0] == "#" and _HEADING.match(text)):
                self._blank(start, start + heading.end())
                line.stands_alone = True
            elif self._has_markup and text[0] == "|" == text[-1] and text.count("|") > 2:
                self._edits.append((start, text.replace("|", BREAK)))
                line.stands_alone = True
            lines.append(line)
        return lines

    def _without_page_numbers(self, lines: list[_Line], ends_page: bool) -> list[_Line]:
        """A number alone is a page's if it stands at a form feed, or apart in the midst of a sentence."""
        kept: list[_Line] = []
        for line, following in pairwise([*lines, _Line(".", 0, 0, 0, False, ends_page)]):
            if len(line.text) <= 20 and _PAGE_NUMBER.fullmatch(line.text):
                is_apart = line.follows_gap and following.follows_gap and following.text[0].islower()
                interrupts = is_apart and kept and len(kept[-1].text) >= _WIDTHS.start and not kept[-1].is_closed
                if line.follows_page or following.follows_page or interrupts:
                    self._blank(line.start, line.end)
                    following.follows_page = following.follows_gap = True
                    continue
            kept.append(line)
        return kept

    def _find_items(self) -> None:
        """A bullet begins an item. Other markers may begin a line of wrapped prose, so it takes two of a kind."""
        kinds = [marker and marker.lastgroup for marker in (_ITEM.match(line.text) for line in self._lines)]
        counts = Counter(kinds)
        for line, kind in zip(self._lines, kinds, strict=True):
            line.begins_item = kind is not None and (kind == "bullet" or counts[kind] > 1)

    def _closes_soon(self, number: int) -> bool:
        """Does a final mark come on this line, or on one that plainly continues it?"""
        for line, following in pairwise([*self._lines[number : number + _NEARBY], None]):
            assert line is not None
            if _HAS_END.search(line.text):
                return True
            if (
                not following
                or following.begins_item
                or (following.text[0].isupper() and not line.is_full(following, 0.8))
            ):
                break
        return False

    def _goes_on(self, number: int, opening: str) -> bool:
        """Does the line of this number continue the one before? `opening` is the first letter of the open sentence."""
        before, line = self._lines[number - 1], self._lines[number]
        if line.begins_item or line.stands_alone or before.stands_alone or line.depth > before.depth:
            return False
        letter, is_full = _first_letter(line.text), before.is_full(line, 0.8)
        is_lower, is_wrap = letter.isalpha() and not letter.isupper(), is_full and self._is_wrapped
        if before.is_closed:
            return not line.follows_gap and (before.is_full(line, 0.9) or (is_lower and is_full))
        if is_lower and is_wrap and not line.follows_gap:
            return True
        # A sentence that began with a capital and has a stop ahead is prose, however ragged its lines.
        is_prose = not opening.islower() and self._closes_soon(number)
        is_first = number == 1 or before.follows_gap
        is_cut_off = is_wrap and (before.text[-1].isalnum() or before.text[-1] in ",-")
        if line.follows_page and line.follows_gap:
            is_long = not is_first or len(before.text) >= _LONGEST_TITLE
            return (is_cut_off and (is_lower or (is_long and is_prose))) or (is_lower and is_prose)
        if line.follows_gap or self._is_unwrapped:
            is_broken = is_prose and opening.isupper() and _is_broken_off(before.text, line.text)
            return line.text[0].islower() and (is_broken or (is_cut_off and not is_first and is_prose))
        if is_lower:
            began_within = opening.isupper() and _HAS_END.search(before.text) is not None
            is_last = number + 1 == len(self._lines) or self._lines[number + 1].follows_gap
            is_pair = is_first and is_last and (is_full or self._closes_soon(number))  # too few lines for a list
            return is_prose or began_within or is_pair or before.text[-1] in ",-"
        if is_first and _is_title(before.text) and not _is_title(line.text):
            return before.is_full(line, 0.97) and len(before.text) >= _LONGEST_TITLE
        last_word = before.text.rpartition(" ")[2]
        if is_prose and len(last_word) <= 3 and last_word.islower() and last_word.isalpha():  # likely a preposition
            return before.is_full(line, 0.5)
        return before.is_full(line, 0.85) and (self._is_wrapped or is_prose)

    def _hyphen_stays(self, word: str, rest: str) -> bool:
        """Is the hyphen between the two parts the word's own, as in well-known?"""
        left, right = _LETTERS.match(word[::-1])[0][::-1], _LETTERS.match(rest)[0]  # type: ignore[index]
        if len(left) < 2 or not right or right[0].isupper() != left.isupper() or "/" in word or "@" in word:
            return True
        if f"{left}-{right}" in self._text:
            return True
        if self._commonness(left + right):
            return False
        return min(self._commonness(left), self._commonness(right)) >= 2 and (len(right) > 3 or "-" in word + rest)

    def _join(self, before: _Line, line: _Line) -> None:
        start, word, rest = before.end, before.text.rpartition(" ")[2], line.text.partition(" ")[0]
        if word[-1] in "-\u2010\xad" and word[-2:-1].isalnum() and rest[0].isalnum() and rest not in _AFTER_SUSPENDED:
            start -= word[-1] == "\xad" or not self._hyphen_stays(word[:-1], rest)
        elif word[-1] < "\u3000" or not _UNSPACED.match(word[-1] + rest[0]):
            if line.follows_gap:
                self._blank(start, line.start)
            return
        self._edits.append((start, DROPPED * (line.start - start)))

    def edited(self) -> str:
        opening = ""
        for number, (before, line) in enumerate(pairwise(self._lines), 1):
            if inner := _LAST_OPENING.match(before.text[-400:]):
                opening = inner[1]
            opening = "" if before.is_closed else opening or _first_letter(before.text)
            if self._goes_on(number, opening):
                self._join(before, line)
            else:
                opening = ""
                self._edits += [] if line.follows_gap else [(before.end, BREAK)]
        characters = list(self._text) if self._edits else []
        for start, replacement in self._edits:
            characters[start : start + len(replacement)] = replacement
        return ("".join(characters) or self._text) + self._tail


def with_lines_read(text: str, commonness: Commonness, has_markup: bool) -> str:
    """Join a section's wrapped lines and set its blocks apart. Without `has_markup`, `>`, `#` and `|` are text."""
    return _Section(text, commonness, has_markup).edited()
