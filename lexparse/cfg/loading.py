"""From a grammar's files to its final rules: features expanded, heads chosen, the lexicon merged in."""

import warnings
from collections import Counter
from collections.abc import Sequence

from lexparse.cfg.features import Features
from lexparse.errors import error_at
from lexparse.io.formats.grammars import Notation, read_lexicon
from lexparse.io.heads.tables import head_finder
from lexparse.trees.rules import Rule, Statement, plain_category
from lexparse.util.files import FilePath

_LONGEST_RULE = 1000


def load_rules(
    notation: Notation, heads: FilePath | None, lexicon: FilePath | None
) -> tuple[list[Statement], list[str]]:
    """Return a grammar's distinct rules, ready for binarization, and its start symbols."""
    stated, start, values = notation
    entries = read_lexicon(lexicon) if lexicon else []
    start = start or stated[0]._replace(rule=Rule(stated[0].rule.parent, (), 0))
    _check(stated, entries, start)
    if heads:
        find_head = head_finder(heads)
        for index, (rule, *_) in enumerate(stated):
            if rule.head is None:
                head = find_head(plain_category(rule.parent), [plain_category(child.name) for child in rule.children])
                stated[index] = stated[index]._replace(rule=rule._replace(head=head))

    features = Features([*stated, *entries, start], values)
    rules: dict[Rule, Statement] = {}
    for statement in features.expand(stated):
        earlier = rules.get(statement.rule)
        if earlier and earlier.probability is not None:
            statement = earlier._replace(probability=earlier.probability + (statement.probability or 0))
        rules[statement.rule] = statement
    # An entry for a rule that the grammar has only gives it a lemma.
    entries = features.expand(entries)
    bare = [entry.rule._replace(lemma=None) for entry in entries]
    replaced, sharers = ({rule: rules.pop(rule) for rule in dict.fromkeys(bare) if rule in rules}, Counter(bare))
    for rule, entry in zip(bare, entries, strict=True):
        if entry.probability is None and rule in replaced and (probability := replaced[rule].probability) is not None:
            entry = entry._replace(probability=probability / sharers[rule])
        rules[entry.rule] = entry
    return list(rules.values()), [statement.rule.parent for statement in features.expand([start])]


def _check(stated: Sequence[Statement], entries: Sequence[Statement], start: Statement) -> None:
    """Refuse a grammar that cannot work, and warn of probable slips such as a word without quotes."""
    totals: dict[str, float] = {}
    for rule, probability, source, line in stated:
        if (probability is None) != (stated[0].probability is None):
            raise error_at(source, line, "either every rule has a probability or none has")
        if len(rule.children) > _LONGEST_RULE:
            raise error_at(source, line, f"the rule has more than {_LONGEST_RULE} children")
        totals[rule.parent] = totals.get(rule.parent, 0) + (probability or 0)
    for rule, probability, source, line in stated:
        total = totals.pop(rule.parent, 1)
        if probability is not None and (total > 1.01 or (total < 0.99 and not entries)):
            warnings.warn(
                f"{source}:{line}: the probabilities of {rule.parent} sum to {total:.3g}, not 1", stacklevel=1
            )
    defined = {plain_category(statement.rule.parent) for statement in (*stated, *entries)}
    if plain_category(start.rule.parent) not in defined:
        raise error_at(start.source, start.line, f"no rule has the start symbol {start.rule.parent} on its left")
    for rule, _, source, line in stated:
        for child in rule.children:
            if not child.is_word and plain_category(child.name) not in defined:
                warnings.warn(
                    f"{source}:{line}: no rule has {child.name} on its left; a word needs quotes", stacklevel=1
                )
                return
