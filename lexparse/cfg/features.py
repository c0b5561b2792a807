"""Expanding features with finitely many values into plain categories.

A category has every feature that the grammar ever gives it, and one that a rule leaves out may have any
value. A feature's values are those declared or seen with it, or with a feature that shares a variable.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from lexparse.errors import error_at
from lexparse.io.formats.nltk_grammars import NLTK_SOURCE
from lexparse.trees.rules import Statement, Symbol, plain_category

MOST_RULES = 500_000


def features_of(name: str) -> dict[str, str]:
    """Return the features in a category's name: `NP[NUM=pl]` gives `{"NUM": "pl"}`."""
    listed = name.removeprefix(plain_category(name))[1:-1]
    return {feature: value for feature, _, value in (part.partition("=") for part in listed.split(",") if part)}


def _categories(statement: Statement) -> list[str]:
    return [statement.rule.parent, *(child.name for child in statement.rule.children if not child.is_word)]


class Features:
    """The features that each category of a grammar has, and the values that each feature can take."""

    def __init__(self, statements: Sequence[Statement], declared: dict[str, list[str]]) -> None:
        self._names: dict[str, set[str]] = defaultdict(set)
        self._values: dict[str, set[str]] = defaultdict(set, {name: set(values) for name, values in declared.items()})
        sharing: dict[tuple[int, str], set[str]] = defaultdict(set)
        for index, statement in enumerate(statements):
            for category in (category for category in _categories(statement) if "[" in category):
                for name, value in features_of(category).items():
                    self._names[plain_category(category)].add(name)
                    if value.startswith("?"):
                        sharing[index, value].add(name)
                    elif value not in declared.get(name, [value]):
                        raise error_at(statement.source, statement.line, f"{value} is no declared value of {name}")
                    else:
                        self._values[name] |= {"+", "-"} if value in "+-" else {value}
        links = [names for names in sharing.values() if len(names) > 1]
        for names in links * len(self._values):
            for name in names - declared.keys():
                self._values[name].update(*(self._values[other] for other in names))
        for (index, _), names in sharing.items():
            for name in sorted(name for name in names if not self._values[name]):
                if statements[index].source != NLTK_SOURCE:
                    cause = f"the feature {name} has no values; add %feature {name} VALUE..."
                    raise error_at(statements[index].source, statements[index].line, cause)
                # NLTK's objects cannot declare values. Variables that are never bound always agree.
                for features in self._names.values():
                    features.discard(name)

    def expand(self, statements: Sequence[Statement]) -> list[Statement]:
        """Replace each rule by a plain rule for each way to fill in its variables and missing features."""
        if not self._names:
            return list(statements)
        expanded: list[Statement] = []
        for statement in statements:
            expanded += self._instances(statement, MOST_RULES - len(expanded))
        return expanded

    def _instances(self, statement: Statement, room: int) -> Iterator[Statement]:
        rule, patterns = statement.rule, []
        domains: dict[str, set[str]] = {}
        for place, category in enumerate(_categories(statement)):
            given, plain = features_of(category), plain_category(category)
            pattern = {name: given.get(name, f"?{place} {name}") for name in sorted(self._names.get(plain, ()))}
            for name, value in pattern.items():
                if value.startswith("?"):
                    domains[value] = domains.get(value, self._values[name]) & self._values[name]
            patterns.append((plain, pattern))
        if math.prod(map(len, domains.values())) > room:
            raise error_at(statement.source, statement.line, f"the features expand to more than {MOST_RULES} rules")
        # The instances that have the same parent share the rule's probability.
        share = math.prod(
            len(values) for variable, values in domains.items() if variable not in patterns[0][1].values()
        )
        for values in product(*map(sorted, domains.values())):
            bound = dict(zip(domains, values, strict=True))
            names = iter(
                f"{plain}[{','.join(f'{name}={bound.get(value, value)}' for name, value in pattern.items())}]"
                if pattern
                else plain
                for plain, pattern in patterns
            )
            instance = rule._replace(parent=next(names))
            instance = instance._replace(
                children=tuple(child if child.is_word else Symbol(next(names)) for child in rule.children)
            )
            yield statement._replace(rule=instance, probability=statement.probability and statement.probability / share)
