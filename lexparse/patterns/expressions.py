"""The regular expressions of a request, in Perl's notation or in OCaml's, and with a limit on their time.

`re"…"` is Grew's older notation, and is read as Grew reads it, so that counts agree: over the bytes of UTF-8, and
with a backslash before each double quote of the value. `/…/` is read over the value's characters.

They run in the `regex` package, since the standard library's cannot be stopped.
"""

import math
import re
import time
from collections.abc import Sequence
from typing import Any

from lexparse.errors import LexparseError

_MOST_CHARACTERS = 20_000
_MOST_WRITTEN_OUT = 1_000_000  # `regex` writes counted repeats out when it compiles them
_MOST_REMEMBERED = 200_000  # values
_OCAML_PART = re.compile(r"\\(.)|\[(\^?)(\]?[^\]]*)\]|(.)", re.DOTALL)


def _from_ocaml(pattern: str) -> str:
    """Translate from OCaml's Str, where a bar or a parenthesis is an operator only after a backslash."""

    def translated(part: re.Match[str]) -> str:
        escaped, negation, members, plain = part.groups()
        if escaped is not None:
            if escaped == '"':
                return r'\\?"'
            return escaped if escaped in "|()" else part[0] if escaped in "b123456789" else re.escape(escaped)
        if members is not None:
            return "[" + negation + "-".join(map(re.escape, members.split("-"))) + "]"
        return plain if plain in ".*+?^$[" else re.escape(plain)

    return _OCAML_PART.sub(translated, pattern)


def _written_out_size(pattern: str) -> int:
    """A bound on the pattern's size when each `{n}` is written as n copies: as if each count held all the rest."""
    counts = (re.sub("[^0-9]", "", count).lstrip("0")[:9] for count in re.findall(r"\{([^,{}]*)", pattern))
    return len(pattern) * math.prod(int(count or 1) for count in counts)


class Expression:
    """A regular expression that must match a whole value. It remembers its answers, so it runs once for each value."""

    def __init__(self, written: str, pattern: str, is_ocaml: bool, ignores_case: bool) -> None:
        """Raises ValueError with the cause, if the pattern is none."""
        import regex  # type: ignore[import-untyped, unused-ignore]

        if len(pattern) > _MOST_CHARACTERS:
            raise ValueError(f"it may have {_MOST_CHARACTERS:,} characters")
        self.written, self._answers = written, dict[str | None, bool]({None: False})
        self._is_ocaml, pattern = is_ocaml, _from_ocaml(pattern) if is_ocaml else pattern
        if _written_out_size(pattern) > _MOST_WRITTEN_OUT:
            raise ValueError("its counts in braces are too large")
        try:
            source: Any = pattern.encode() if is_ocaml else pattern
            self._compiled = regex.compile(source, regex.IGNORECASE if ignores_case else 0)
        except Exception as error:  # on odd patterns, `regex` raises many kinds besides its own
            raise ValueError(getattr(error, "msg", "it cannot be compiled")) from None

    def accepts(self, values: Sequence[str | None], seconds: float) -> list[bool]:
        """Test a batch's distinct values, of which the new ones may take `seconds` together."""
        if len(self._answers) > _MOST_REMEMBERED:
            self._answers = {None: False}
        answers, deadline = self._answers, time.thread_time() + seconds
        for value in [value for value in values if value not in answers]:
            try:
                left = max(deadline - time.thread_time(), 0)
                seen: Any = str(value).replace('"', '\\"').encode() if self._is_ocaml else value
                answers[value] = bool(self._compiled.fullmatch(seen, timeout=left, concurrent=False))
            except (TimeoutError, MemoryError):
                raise LexparseError(
                    f"the regular expression {self.written} is too slow: it passed the limit of {seconds:g} seconds "
                    f"at {str(value)[:60]!r}; avoid a repeat within a repeat, such as (a+)+"
                ) from None
        return list(map(answers.__getitem__, values))
