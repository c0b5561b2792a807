"""The two weightings of Schmid and Rooth (2001), from counts that may be fractions.

    pcfg          p(rule | category)
    lexicalized   p(rule | category, head) * product over the other children of
                  p(child's head | child's category, category, head)

Each level is interpolated with the next wider one, as in the Collins model.
"""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from lexparse.errors import LexparseError
from lexparse.io.streams.chunks import read_text
from lexparse.trees.rules import Statement
from lexparse.util.files import FilePath, replacing

WEIGHTINGS = ("pcfg", "lexicalized")
_FORMAT, _VERSION = "lexparse-weights", 1
_DIVERSITY = 5
_PRIOR_COUNT = 0.1  # of the grammar's own probabilities, so that no rule is lost
_LEAST_SAVED = 1e-6

Event = tuple[str, ...]


@dataclass
class Counts:
    """How often rules, and pairs of head words, were seen or expected. A weights file holds these."""

    weighting: str
    # By the head's lemma and the rule.
    rules: dict[Event, float] = field(default_factory=lambda: defaultdict(float))
    # By a child's category, its parent's category, the parent's lemma and the child's lemma.
    heads: dict[Event, float] = field(default_factory=lambda: defaultdict(float))

    def save(self, path: FilePath) -> None:
        content: dict[str, object] = {"format": _FORMAT, "version": _VERSION, "weighting": self.weighting}
        for name, counts in (("rules", self.rules), ("heads", self.heads)):
            content[name] = [[*event, count] for event, count in sorted(counts.items()) if count >= _LEAST_SAVED]
        with replacing(path) as stream:
            stream.write(json.dumps(content, ensure_ascii=False).encode())


def read_counts(path: FilePath, statements: Sequence[Statement]) -> Counts:
    """Read a weights file, and check that it was made for these rules."""
    text = read_text(path)
    try:
        content = json.loads(text)
        if (content["format"], content["version"]) != (_FORMAT, _VERSION) or content["weighting"] not in WEIGHTINGS:
            raise ValueError("another format")
        counts = Counts(content["weighting"])
        for table, rows, width in ((counts.rules, content["rules"], 2), (counts.heads, content["heads"], 4)):
            for *event, count in rows:
                if len(event) != width or not 0 < count < math.inf or not all(isinstance(part, str) for part in event):
                    raise ValueError("a malformed count")
                table[tuple(event)] = count
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise LexparseError(f"{path}: not a weights file of this release; make one with `lexparse estimate`") from error
    known = {str(statement.rule) for statement in statements}
    for _, rule in counts.rules:
        if rule not in known:
            raise LexparseError(f"{path}: made for another grammar, which has the rule {rule}")
    return counts


class _Level:
    """One level of back-off: the counts of outcomes, given only the first `kept` parts of their context.

    An event is its context followed by its outcome.
    """

    def __init__(self, counts: dict[Event, float], kept: int) -> None:
        self._counts: dict[Event, float] = defaultdict(float)
        self._totals: dict[Event, float] = defaultdict(float)
        self._unseen: dict[Event, float] = defaultdict(float)
        self._kept = kept
        for event, count in counts.items():
            self._counts[(*event[:kept], event[-1])] += count
        for event, count in self._counts.items():
            self._totals[event[:-1]] += count
            self._unseen[event[:-1]] += _DIVERSITY * min(count, 1)

    def probability(self, event: Event, wider: float) -> float:
        """Return the outcome's relative frequency, interpolated with its probability at the `wider` level."""
        context = event[: self._kept]
        if not self._totals.get(context):
            return wider
        unseen = self._unseen[context]
        return (self._counts.get((*context, event[-1]), 0) + unseen * wider) / (self._totals[context] + unseen)


def stated_weights(statements: Sequence[Statement]) -> list[float]:
    """Return each rule's probability as written. Without one it weighs 1, so that all trees are equally likely."""
    return [1 if statement.probability is None else statement.probability for statement in statements]


class Weighting:
    """The smoothed probabilities that a grammar's counts give."""

    def __init__(self, statements: Sequence[Statement], counts: Counts) -> None:
        self.counts, self.is_lexicalized = counts, counts.weighting == "lexicalized"
        self._rules = [(statement.rule.parent, str(statement.rule)) for statement in statements]
        parents = {rule: parent for parent, rule in self._rules}
        stated = stated_weights(statements)
        seen: dict[str, float] = defaultdict(float)
        stated_totals: dict[str, float] = defaultdict(float)
        totals: dict[str, float] = defaultdict(float)
        for (_, rule), count in counts.rules.items():
            seen[rule] += count
            totals[parents[rule]] += count
        for (parent, _), weight in zip(self._rules, stated, strict=True):
            stated_totals[parent] += weight
        self.probabilities = [
            (seen[rule] + _PRIOR_COUNT * weight / (stated_totals[parent] or 1)) / (totals[parent] + _PRIOR_COUNT)
            for (parent, rule), weight in zip(self._rules, stated, strict=True)
        ]
        self._by_head = _Level(
            {(parents[rule], lemma, rule): count for (lemma, rule), count in counts.rules.items()}, 2
        )
        self._head_levels = [_Level(counts.heads, kept) for kept in (1, 2, 3)]
        words = {child.name for statement in statements for child in statement.rule.children if child.is_word}
        self._lemma_count = len(words | {statement.rule.lemma for statement in statements if statement.rule.lemma})

    def rule_probability(self, rule: int, lemma: str) -> float:
        """Return p(rule | its category, its head's lemma)."""
        parent, text = self._rules[rule]
        return self._by_head.probability((parent, lemma, text), self.probabilities[rule])

    def head_probability(self, event: Event) -> float:
        """Return p(child's lemma | child's category, parent's category, parent's lemma)."""
        probability = 1 / self._lemma_count
        for level in self._head_levels:
            probability = level.probability(event, probability)
        return probability
