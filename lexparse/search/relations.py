"""Pooling governor labels into grammatical relations."""

import re
import warnings
from collections.abc import Collection

from lexparse.errors import error_at
from lexparse.io.formats.grammars import read_rules
from lexparse.io.streams.paths import source_name
from lexparse.io.streams.tables import read_table
from lexparse.trees.rules import START_CATEGORY, Rule, Symbol, plain_category
from lexparse.util.files import FilePath

_ANY = "*"


def _without_features(rule: Rule) -> tuple[str, tuple[Symbol, ...]]:
    children = (child if child.is_word else Symbol(plain_category(child.name)) for child in rule.children)
    return plain_category(rule.parent), tuple(children)


class Relations:
    """A user's table of relations. A row has two categories, or a rule and a child's position; then the relation."""

    def __init__(self, path: FilePath, categories: Collection[str]) -> None:
        known = {_ANY, START_CATEGORY, *categories, *map(plain_category, categories)}
        self._pairs: dict[tuple[str, str], str] = {}
        self._rules: dict[tuple[str, tuple[Symbol, ...]], dict[int, str]] = {}
        for line, (first, second, relation) in read_table(
            path, range(3, 4), "two categories or a rule and a position, then a relation"
        ):
            if not re.search("->|→", first):
                for name in sorted({first, second} - known):
                    warnings.warn(f"{source_name(path)}:{line}: the grammar has no category {name}", stacklevel=1)
                self._pairs.setdefault((first, second), relation)
                continue
            try:
                (rule, _), *others = read_rules(first)
                if others or not re.fullmatch(r"[-+]?[1-9]\d{0,3}", second):
                    raise ValueError("expected one rule, and a position such as 1 (after the head) or -1 (before it)")
                if rule.head is not None and not 0 <= rule.head + int(second) < len(rule.children):
                    raise ValueError(f"the rule has no child at {second} from its head")
            except ValueError as error:
                raise error_at(source_name(path), line, str(error)) from None
            self._rules.setdefault((rule.parent, rule.children), {}).setdefault(int(second), relation)

    @property
    def has_rules(self) -> bool:
        return bool(self._rules)

    def positions_in(self, rule: Rule) -> dict[int, str]:
        return self._rules.get(_without_features(rule), {}) | self._rules.get((rule.parent, rule.children), {})

    def of(self, category: str, parent: str, rule: Rule | None = None, position: int = 0) -> str | None:
        """Find the relation of the most specific row that fits. A category fits with any features, and * fits all."""
        if rule and self._rules and (relation := self.positions_in(rule).get(position)):
            return relation
        for child in (category, plain_category(category), _ANY):
            for above in (parent, plain_category(parent), _ANY):
                if relation := self._pairs.get((child, above)):
                    return relation
        return None
