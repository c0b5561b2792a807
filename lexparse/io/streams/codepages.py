"""Telling legacy code pages apart by the words that they make of a file's bytes.

charset-normalizer knows more encodings, but always answers, and confuses just these. On 400 passages of 3 or 30
sentences in Czech, Hungarian and English, version 3.5 misread 121, and 107 when it was held to these three pages: it
misreads nearly all Czech in ISO-8859-2. This module misread none, and asked for `--encoding` on 9.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

CODE_PAGES = {"cp1250": "Windows-1250", "iso8859-2": "ISO-8859-2", "cp1252": "Latin-1"}  # Windows-1252 includes it
CHINESE = "gb18030"

# The letters beyond ASCII of the languages that these pages were made for. A text keeps to one of them.
_ALPHABETS = [
    set(letters)
    for letters in (
        *("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ", "äöüßé"),
        *("àâæçéèêëîïôœùûüÿ", "áéíñóúüºª", "àáâãçéêíóôõúºª", "àèéìíòóù", "àçèéíïòóúü", "åäöé", "æøåé", "áðéíóúýþæö"),
    )
]
_WORDS_OF_ONE_LETTER = set("àáåèéíóôöøú")
_MARKS = set("„“”‚‘’«»‹›…–—•·°§©®™€£¥¢±×µ¿¡´½¼²\xa0\xad")
_INNER_MARKS = set("’‘´…–—·\xa0\xad×“”„°")
_RUN = re.compile(rb"[0-9A-Za-z\x80-\xff]+")
_LETTERS = re.compile(r"[^\W\d_]+")
_UTF8 = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}")
_CHINESE_TAG = re.compile(rb"\((?:PU|VV|VA|NR|NT|AD) [\x81-\xfe][\x40-\xfe]")
_ASCII = bytes(range(128))
_MOST_RUNS = 5000

Vocabulary = Callable[[Sequence[str]], Iterable[bool]]  # which of these words a model knows


def high_bytes(text: bytes) -> bytes:
    return text.translate(None, _ASCII)


def is_mostly_utf8(text: bytes) -> bool:
    """Tell whether a text is meant as UTF-8, faults and all. Hardly any bytes of a code page form UTF-8 by chance."""
    return 4 * len(high_bytes(_UTF8.sub(b"", text))) < 3 * len(high_bytes(text))


def is_chinese_treebank(text: bytes) -> bool:
    """Recognize GB 18030 by words under tags that English lacks. That the bytes decode is no evidence: most do."""
    return _CHINESE_TAG.search(text) is not None


def _is_well_formed(run: str) -> bool:
    """Tell whether a run of characters could be a word: with no stray symbol, lone accent or capital inside."""
    for place, letter in enumerate(run):
        before, after = run[place - 1 : place], run[place + 1 : place + 2]
        if letter.isascii():
            continue
        if not letter.isalpha() or letter == "µ":
            is_inside = after.isalpha() and (before.isalpha() or letter not in "‚«»‹›¿¡µ")
            is_stuck = before.isalpha() and letter in "©±½¼£¥§¢"
            if letter not in _MARKS or is_stuck or (is_inside and letter not in _INNER_MARKS):
                return False
        elif (
            letter.isupper()
            and before.islower()
            or not (before.isalpha() or after.isalpha() or letter.lower() in _WORDS_OF_ONE_LETTER or letter in "ºª")
        ):
            return False
    return True


def _fits(readings: Sequence[str]) -> list[bool]:
    """Tell for each reading whether it is well formed, and in the alphabet that suits most of them."""
    letters = [
        {letter for letter in run.lower() if letter.isalpha() and not letter.isascii()} - _MARKS for run in readings
    ]
    counts = Counter(map(frozenset, letters))
    alphabet = max(_ALPHABETS, key=lambda alphabet: sum(count for own, count in counts.items() if own <= alphabet))
    return [own <= alphabet and _is_well_formed(run) for run, own in zip(readings, letters, strict=True)]


class Guess:
    """The code pages that the text so far leaves possible."""

    def __init__(self, vocabulary: Vocabulary | None) -> None:
        self.pages, self._vocabulary = list(CODE_PAGES), vocabulary
        self._runs: dict[bytes, None] = {}
        self._seen: set[int] = set()
        self.doubt: list[str] = []  # a word's readings, while they differ

    def weigh(self, text: bytes) -> None:
        """Narrow the `pages` down by more text. Afterwards they all read it alike, unless there is `doubt`."""
        new = set(high_bytes(text)) - self._seen
        if not new and not self.doubt:
            return
        runs = [run for run in dict.fromkeys(_RUN.findall(text)) if not run.isascii()]
        samples = [next(run for run in runs if byte in run) for byte in new]
        self._runs |= dict.fromkeys([*runs[: max(_MOST_RUNS - len(self._runs), 0)], *samples])
        self._seen |= new
        readings = {page: [run[:200].decode(page, "replace") for run in self._runs] for page in self.pages}
        merits = {page: self._merits(words) for page, words in readings.items() if self._is_defined(page)}
        totals = {page: sum(values) for page, values in merits.items()}
        best = max(totals, key=totals.__getitem__, default=None)
        self.pages, self.doubt = [], []
        if best is None or 2 * sum(value > 0 for value in merits[best]) <= len(self._runs):
            return
        for page in sorted(totals, key=lambda page: page != best):
            differing = [pair for pair in zip(readings[best], readings[page], strict=True) if pair[0] != pair[1]]
            if self._table(page) == self._table(best) or 10 * (totals[best] - totals[page]) <= len(differing):
                self.pages.append(page)
                self.doubt = self.doubt or (list(differing[0]) if differing else [])
                if not self.doubt and self._table(page) != self._table(best):
                    self.doubt = [self._table(best), self._table(page)]

    def _table(self, page: str) -> str:
        return bytes(sorted(self._seen)).decode(page, "replace")

    def _is_defined(self, page: str) -> bool:
        return not re.search("[\ufffd\x80-\x9f]", self._table(page))

    def _merits(self, readings: Sequence[str]) -> list[int]:
        words = [max(_LETTERS.findall(run), key=len, default=run) for run in readings]
        known = self._vocabulary(words) if self._vocabulary else [False] * len(words)
        return [
            fits + 2 * bool(is_known and not word.isascii())
            for fits, is_known, word in zip(_fits(readings), known, words, strict=True)
        ]
