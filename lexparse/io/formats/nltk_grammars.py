"""NLTK's CFG, PCFG and FeatureGrammar objects as rules. NLTK itself is not needed."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

from lexparse.errors import LexparseError, error_at
from lexparse.io.formats.grammars import Notation
from lexparse.trees.rules import Rule, Statement, Symbol

NLTK_SOURCE = "<NLTK grammar>"  # where a production's number stands for the line


@runtime_checkable
class NltkGrammar(Protocol):
    def productions(self) -> Any: ...

    def start(self) -> Any: ...


def _category(nonterminal: Any, line: int) -> str:
    features = {str(key): value for key, value in nonterminal.items()} if isinstance(nonterminal, Mapping) else {}
    name = str(features.pop("*type*", "") if isinstance(nonterminal, Mapping) else nonterminal.symbol())
    values = {key: "-+"[value] if isinstance(value, bool) else str(value) for key, value in sorted(features.items())}
    listed = [f"{key}={value}" for key, value in values.items()]
    if not name or "[" in name[1:] or not all(re.fullmatch(r"\w+=(?:\??\w+|[-+])", entry) for entry in listed):
        raise error_at(NLTK_SOURCE, line, f"{nonterminal!r} is not a name, with or without flat features")
    return f"{name}[{','.join(listed)}]" if listed else name


def _symbol(child: Any, line: int) -> Symbol:
    if isinstance(child, str):
        return Symbol(unicodedata.normalize("NFC", child), True)
    if not hasattr(child, "symbol"):
        raise error_at(NLTK_SOURCE, line, f"the word {child!r} is not a string")
    return Symbol(_category(child, line))


def notation_of(grammar: NltkGrammar) -> Notation:
    statements = []
    for line, production in enumerate(grammar.productions(), 1):
        children = tuple(_symbol(child, line) for child in production.rhs())
        rule = Rule(_category(production.lhs(), line), children, 0 if len(children) < 2 else None)
        statements.append(
            Statement(rule, production.prob() if hasattr(production, "prob") else None, NLTK_SOURCE, line)
        )
    if not statements:
        raise LexparseError(f"{NLTK_SOURCE}: the grammar has no rules")
    return Notation(statements, Statement(Rule(_category(grammar.start(), 1), (), 0), None, NLTK_SOURCE, 1), {})
