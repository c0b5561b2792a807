"""The rules of a user's grammar."""

from typing import NamedTuple

START_CATEGORY, START_LEMMA = "STARTC", "startw"


class Symbol(NamedTuple):
    """A category or a word on the right side of a rule."""

    name: str
    is_word: bool = False

    def __str__(self) -> str:
        quote = '"' if "'" in self.name else "'"
        return quote + self.name + quote if self.is_word else self.name


class Rule(NamedTuple):
    """A context-free rule, with the place of its head child."""

    parent: str
    children: tuple[Symbol, ...]
    head: int | None  # None until a mark or a table has chosen it
    lemma: str | None = None  # of a head child that is a word

    def __str__(self) -> str:
        marked = [
            f"{child}{chr(39) * (place == self.head and len(self.children) > 1)}"
            for place, child in enumerate(self.children)
        ]
        return " ".join([self.parent, "->", *marked, *([f"({self.lemma})"] if self.lemma else [])])


class Statement(NamedTuple):
    """A rule as a file states it: with its probability, if it has one, and its line."""

    rule: Rule
    probability: float | None
    source: str
    line: int


def plain_category(name: str) -> str:
    """Return the category's name without its features: `NP[NUM=pl]` gives `NP`."""
    return name.partition("[")[0] or name
