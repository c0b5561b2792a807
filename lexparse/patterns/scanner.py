"""Reading a request or a key piece by piece, with errors that point at their place."""

import re
from typing import NamedTuple

from lexparse.errors import LexparseError

_GAP = re.compile(r"(?:\s|%[^\n]*)*")  # a comment runs from % to the end of its line
_NAME = re.compile(r"[^\W\d]\w*\$?")
_NEXT = re.compile(r"\w{1,20}|.", re.DOTALL)
_SHOWN = 60  # characters on each side of a mistake


class Name(NamedTuple):
    """The name of a node or an edge, and where it was written."""

    text: str
    at: int


class Scanner:
    """A place in a text. It always stands on the next piece, past any white space and comments."""

    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = text, source
        self._move_to(0)

    def _move_to(self, end: int) -> None:
        gap = _GAP.match(self.text, end)
        assert gap
        self.at, self.is_on_new_line = gap.end(), "\n" in gap[0]

    @property
    def is_at_end(self) -> bool:
        return self.at == len(self.text)

    def sees(self, pattern: str) -> bool:
        """Does this regular expression match here?"""
        return bool(re.compile(pattern).match(self.text, self.at))

    def take(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        """Move past a regular expression, if it matches here."""
        found = re.compile(pattern).match(self.text, self.at)
        if found:
            self._move_to(found.end())
        return found

    def need(self, pattern: str | re.Pattern[str], what: str) -> re.Match[str]:
        """Take the next token as `take` does, or raise an error that says `what` was expected."""
        if found := self.take(pattern):
            return found
        raise self.unexpected(what)

    def name(self, what: str = "the name of a node") -> Name:
        found = self.need(_NAME, what)
        return Name(found[0], found.start())

    def unexpected(self, what: str) -> LexparseError:
        found = _NEXT.match(self.text, self.at)
        return self.error(f"expected {what}, found {repr(found[0]) if found else 'the end'}")

    def unsupported(self, what: str, at: int | None = None) -> LexparseError:
        return self.error(f"lexparse does not support {what}", at)

    def error(self, cause: str, at: int | None = None) -> LexparseError:
        """An error that names the line and column, and shows that line with a caret under the place."""
        at = min(self.at if at is None else at, len(self.text.rstrip()))
        start = self.text.rfind("\n", 0, at) + 1
        before, after = self.text[start:at][-_SHOWN:], self.text[at:].partition("\n")[0][:_SHOWN]
        line = "".join(letter if letter.isprintable() else " " for letter in before + after)
        number = self.text.count("\n", 0, at) + 1
        return LexparseError(f"{self.source}:{number}:{at - start + 1}: {cause}\n  {line}\n  {' ' * len(before)}^")
