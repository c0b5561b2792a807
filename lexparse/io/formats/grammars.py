"""Reading NLTK's CFG and PCFG notation, with primes on heads and flat features, and reading a lexicon."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from lexparse.errors import LexparseError, error_at
from lexparse.io.streams.paths import source_name
from lexparse.io.streams.tables import numbered_lines, read_table
from lexparse.trees.rules import Rule, Statement, Symbol
from lexparse.util.files import FilePath

_NAME = r"[\w/$@](?:[\w/^<>$@.:+=]|-(?!>))*"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PRIME = r"(?:['′](?=[\s|\[#]|$))?"
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<end>\#.*|$) | (?P<arrow>->|→) | (?P<bar>\|) | \[\s*(?P<probability>{_NUMBER})\s*\]
      | (?P<word>"[^"]+"|'[^']+')(?P<word_prime>{_PRIME})
      | (?P<name>{_NAME})(?P<early_prime>{_PRIME})
        (?:\[(?!\s*-?{_NUMBER}\s*\])(?P<features>[^\[\]]*)\])?(?P<prime>{_PRIME})
    )""",
    re.VERBOSE,
)
_FEATURE = re.compile(r"""\s*(?:(?P<sign>[-+])(?P<flag>\w+)|(?P<name>\w+)\s*=\s*(?P<value>\??\w+|'\w+'|"\w+"))\s*""")


class Notation(NamedTuple):
    statements: list[Statement]  # their categories still hold variables
    start: Statement | None  # a %start line, as a rule with no children
    values: dict[str, list[str]]  # of the features that %feature lines declare


def _category(token: re.Match[str]) -> str:
    """Write a category's name with its features in a standard form."""
    if not (token["features"] or "").strip():
        return token["name"]
    features = {}
    for text in token["features"].split(","):
        if not (feature := _FEATURE.fullmatch(text)):
            raise ValueError(f"{text.strip()!r} is not a feature; write name=value, name=?variable, +name or -name")
        name = feature["flag"] or feature["name"]
        if name in features:
            raise ValueError(f"{token['name']} has the feature {name} twice")
        features[name] = feature["sign"] or feature["value"].strip("'\"")
    return f"{token['name']}[{','.join(f'{name}={value}' for name, value in sorted(features.items()))}]"


def _tokens(text: str) -> Iterator[re.Match[str]]:
    at = 0
    while (token := _TOKEN.match(text, at)) and token["end"] is None:
        yield token
        at = token.end()
    if not token:
        rest = text[at:].strip()
        if rest.startswith(("''", '""')):
            raise ValueError("an empty terminal is not supported; for a rule without children, write nothing there")
        if rest.startswith(("?", "/?")) and "/?" in text:
            raise ValueError(
                "a slash category with a variable, as in S/?x, is not supported; write a rule for each gap"
            )
        hints = {
            "[": "; expected a probability or flat features",
            "'": "; is a quote missing?",
            '"': "; is a quote missing?",
        }
        raise ValueError(f"cannot read {rest[:20]!r}{hints.get(rest[0], '')}")


def read_rules(text: str) -> Iterator[tuple[Rule, float | None]]:
    """Read the alternatives of one line. Raises a plain ValueError, to which the caller adds the place."""
    tokens = list(_tokens(text))
    if len(tokens) < 2 or not tokens[0]["name"] or not tokens[1]["arrow"]:
        raise ValueError("expected a rule: a category, ->, and its children")
    parent = _category(tokens[0])
    children: list[Symbol] = []
    head = probability = None
    for token in (*tokens[2:], None):
        if token is None or token["bar"]:
            yield Rule(parent, tuple(children), 0 if len(children) < 2 else head), probability
            children, head, probability = [], None, None
        elif token["arrow"] or probability is not None:
            raise ValueError(f"{token[0].strip()!r} is out of place; a line has one arrow, and | between alternatives")
        elif token["probability"]:
            probability = _probability(token["probability"])
        else:
            if token["word_prime"] or token["early_prime"] or token["prime"]:
                if head is not None:
                    raise ValueError("the rule has two heads")
                head = len(children)
            children.append(Symbol(token["word"][1:-1], True) if token["word"] else Symbol(_category(token)))


def _probability(text: str) -> float:
    probability = float(text) if re.fullmatch(_NUMBER, text) else math.nan
    if not 0 <= probability <= 1:
        raise ValueError(f"the probability {text!r} is not a number from 0 to 1")
    return probability


def _logical_lines(path: FilePath) -> Iterator[tuple[int, str]]:
    """Yield a grammar's lines with their numbers. A backslash at the end joins a line to the next."""
    pending: list[tuple[int, str]] = []
    for number, line in numbered_lines(path):
        pending.append((number, line.strip().removesuffix("\\")))
        if not line.rstrip().endswith("\\"):
            yield pending[0][0], " ".join(text for _, text in pending)
            pending = []
    if pending:
        yield pending[0][0], " ".join(text for _, text in pending)


def read_notation(path: FilePath) -> Notation:
    source, statements, start, values = source_name(path), [], None, {}
    for number, line in _logical_lines(path):
        try:
            if directive := re.fullmatch(r"%\s*(\w*)\s*([^#]*)(?:#.*)?", line):
                name, arguments = directive[1], directive[2].split()
                if name == "start" and arguments:
                    start = Statement(next(read_rules(directive[2] + " ->"))[0], None, source, number)
                elif name == "feature" and len(arguments) > 1 and all(re.fullmatch(r"\w+", word) for word in arguments):
                    values[arguments[0]] = arguments[1:]
                else:
                    raise ValueError("expected %start CATEGORY or %feature NAME VALUE...")
            elif line.strip():
                statements += [Statement(rule, probability, source, number) for rule, probability in read_rules(line)]
        except ValueError as error:
            raise error_at(source, number, str(error)) from None
    if not statements:
        raise LexparseError(f"{source}: the grammar has no rules")
    return Notation(statements, start, values)


def read_lexicon(path: FilePath) -> list[Statement]:
    statements = []
    for number, (form, category, *rest) in read_table(
        path, range(2, 5), "a word, its category, and maybe its lemma and a probability"
    ):
        try:
            token = _TOKEN.fullmatch(category)
            if not token or not token["name"]:
                raise ValueError(f"{category!r} is not a category")
            rule = Rule(_category(token), (Symbol(form, True),), 0, rest[0] if rest else None)
            statements.append(Statement(rule, _probability(rest[1]) if rest[1:] else None, source_name(path), number))
        except ValueError as error:
            raise error_at(source_name(path), number, str(error)) from None
    return statements
