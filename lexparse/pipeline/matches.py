"""Matches of a request, noun phrases and triples: what a search gives to users in Python.

The classes are generic in the types of sentences and tokens, since `results.py` imports this module.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from lexparse.patterns.matching import Found
    from lexparse.patterns.records import Records

S = TypeVar("S")  # Sentence
T = TypeVar("T")  # Token


@dataclass(frozen=True)
class Findings:
    """What the matches of one search in one batch share."""

    found: "Found"
    names: Sequence[str]
    records: "Records"
    has_probabilities: bool


class Match(Generic[S, T]):
    """One match of a request. `match["V"]` is the `Token` of its node V.

    Attributes:
        sentence: The `Sentence` that it is in.
        tokens: Each node's `Token`, by its name. The anchor, and an optional node without a word, have None.
        probability: How likely all is that the request says of it; None unless `confidence` was asked for.
        in_best_tree: False for a match that only other trees of the sentence have.
    """

    __slots__ = ("_findings", "_row", "in_best_tree", "probability", "sentence", "tokens")

    def __init__(
        self,
        sentence: S,
        tokens: dict[str, T | None],
        probability: float | None,
        in_best_tree: bool,
        findings: Findings | dict[str, Any],
        row: int = 0,
    ) -> None:
        """Wrap one `row` of the `findings`. A pickle has the match's dict there instead, and so holds no batch."""
        self.sentence, self.tokens, self.probability, self.in_best_tree = sentence, tokens, probability, in_best_tree
        self._findings, self._row = findings, row

    def __getitem__(self, name: str) -> T | None:
        """The `Token` of a node."""
        if name not in self.tokens:
            raise KeyError(f"the request has no node {name!r}; it has {', '.join(self.tokens) or 'none'}")
        return self.tokens[name]

    def to_dict(self) -> dict[str, Any]:
        """The match as `find --to jsonl` writes it: its file, line, sentence and probability, and its `nodes`."""
        own = self._findings
        if isinstance(own, dict):
            return dict(own)
        found, doc_id = own.found.only(slice(self._row, self._row + 1)), getattr(self.sentence, "doc_id", None)
        return next(own.records.of(found, own.names, [doc_id], own.has_probabilities))

    def __reduce__(self) -> tuple[Any, ...]:
        return Match, (self.sentence, self.tokens, self.probability, self.in_best_tree, self.to_dict())

    def __repr__(self) -> str:
        parts = [f"{name}={str(token)!r}" for name, token in self.tokens.items() if token is not None]
        parts += [] if self.probability is None else [f"{self.probability:.2f}"]
        return f"<{' '.join(['Match', *parts])}>"


@dataclass
class MatchStream(Iterator[Match[S, T]]):
    """An iterator over matches that knows their nodes' names, so that even a table of none has its columns."""

    matches: Iterator[Match[S, T]]
    names: Sequence[str]
    has_probabilities: bool

    def __next__(self) -> Match[S, T]:
        return next(self.matches)


def matches_of(findings: Findings, sentences: Sequence[Any]) -> Iterator[Match[Any, Any]]:
    """Make a `Match` of each finding. `sentences` has the `Sentence` of each."""
    found = findings.found
    probabilities = found.probabilities.tolist() if findings.has_probabilities else [None] * len(sentences)
    rows = zip(sentences, found.positions.tolist(), probabilities, found.in_best_tree.tolist(), strict=True)
    for row, (sentence, positions, probability, is_best) in enumerate(rows):
        tokens = [sentence[position - 1] if position > 0 else None for position in positions]
        yield Match(sentence, dict(zip(findings.names, tokens, strict=True)), probability, is_best, findings, row)


@dataclass(frozen=True, repr=False)
class Phrase(Generic[T]):
    """A stretch of a sentence's words. `str(phrase)` is its text.

    Attributes:
        text: Its words, spaced as in the sentence.
        start: The offset of its first character in the raw text; None if the sentence came as words.
        end: The offset after its last character.
        head: The `Token` that the others depend on.
        tokens: All its `Token`s, from left to right.
    """

    text: str
    start: int | None
    end: int | None
    head: T
    tokens: tuple[T, ...]

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Phrase {self.text!r}>"


@dataclass(frozen=True, repr=False)
class Triple(Generic[T]):
    """Who did what to whom. It unpacks as `subject, verb, object`.

    Attributes:
        subject: The `Phrase` of the doer, which in a passive is the agent.
        verb: The verb's `Token`.
        object: The `Phrase` of what it is done to.
        is_negated: Whether a word such as "not", "never" or "no" denies it.
        probability: How likely it is to be right; None unless `confidence` was asked for.
    """

    subject: Phrase[T]
    verb: T
    object: Phrase[T]
    is_negated: bool
    probability: float | None

    def __iter__(self) -> Iterator[Phrase[T] | T]:
        return iter((self.subject, self.verb, self.object))

    def __repr__(self) -> str:
        return f"<Triple {self.subject.text!r} {'not ' * self.is_negated}{str(self.verb)!r} {self.object.text!r}>"
