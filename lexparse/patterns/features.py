"""Parsing the tests of features: what stands in a node's brackets, on an edge's arrow, and after `X.feature`."""

import re

from lexparse.patterns.expressions import Expression
from lexparse.patterns.request import LABEL, Feature, Owner, Test
from lexparse.patterns.scanner import Scanner

EDGE_FEATURES = ("label", "1", "2", "deep")
RELATION = r"=|<>"
_FEATURE = re.compile(r"\w+(?:-\w+)*")
_BARE_VALUE = re.compile(r"[\w+$'@-]+(?::[\w+$'@-]+)*(?:\.\d+)?")
_STRING = re.compile(r'(re)?"((?:\\.|[^"\\\n])*)"')
_PERL = re.compile(r"/((?:\\.|[^/\\\n])*)/(\w*)")
_NOT_SUPPORTED = {
    "textform": "the feature textform; use form",
    "wordform": "the feature wordform; use form",
    "__RAW_MISC__": "the feature __RAW_MISC__",
    "__id__": "__id__ here; compare it as in X.__id__ < Y.__id__",
}
_ENHANCED = "enhanced dependencies; it searches basic trees"


def read_feature(scanner: Scanner, owner: Owner) -> Feature:
    found = scanner.need(_FEATURE, "the name of a feature")
    name, at = found[0], found.start()
    if owner == Owner.EDGE and name == "enhanced":
        raise scanner.unsupported(_ENHANCED, at)
    if owner == Owner.EDGE and name not in EDGE_FEATURES:
        raise scanner.error(f"an edge has no feature {name}; it has {', '.join(EDGE_FEATURES)}", at)
    if owner == Owner.WORD and name in _NOT_SUPPORTED:
        raise scanner.unsupported(_NOT_SUPPORTED[name], at)
    if owner == Owner.WORD and (layer := re.compile(r"\[(\w+)\]").match(scanner.text, found.end())):
        raise scanner.error(f"write {name}__{layer[1]} for the layered feature {name}{layer[0]}", at)
    return Feature(owner, name)


def _read_value(scanner: Scanner) -> str | Expression:
    at = scanner.at
    if found := scanner.take(_PERL):
        if found[2] not in ("", "i"):
            raise scanner.unsupported(f"the flag {found[2]!r} of a regular expression, only i", found.start(2))
        pattern, is_ocaml, ignores_case = found[1], False, bool(found[2])
    elif found := scanner.take(_STRING):
        if not found[1]:
            return re.sub(r'\\(["\\])', r"\1", found[2])
        pattern, is_ocaml, ignores_case = found[2], True, False
    elif scanner.sees(r'(?:re)?"|/'):
        raise scanner.error("this string or regular expression is not closed on its line")
    else:
        return scanner.need(_BARE_VALUE, "a value; put one with punctuation in double quotes")[0]
    try:
        return Expression(found[0], pattern, is_ocaml, ignores_case)
    except ValueError as error:
        raise scanner.error(f"bad regular expression: {error}", at) from None


def read_values(scanner: Scanner, feature: Feature, is_negated: bool) -> Test:
    """Read `A|B|…`, where each is a word, a string or a regular expression; or `*` for any value."""
    if not is_negated and scanner.take(r"\*"):
        return Test(feature)
    at, values = scanner.at, [_read_value(scanner)]
    while scanner.take(r"\|"):
        values.append(_read_value(scanner))
    if scanner.sees(r"\.\w"):
        raise scanner.unsupported("lexicons, or another node's feature here; write X.f = Y.f as a clause", at)
    literals = frozenset(value for value in values if isinstance(value, str))
    if feature == LABEL and any(label.startswith("E:") for label in literals):
        raise scanner.unsupported(_ENHANCED, at)
    return Test(feature, literals, tuple(value for value in values if not isinstance(value, str)), is_negated)


def read_test(scanner: Scanner, owner: Owner) -> Test:
    """Read `f`, `!f`, `f=VALUES` or `f<>VALUES`."""
    if scanner.take("!"):
        return Test(read_feature(scanner, owner), is_negated=True)
    feature = read_feature(scanner, owner)
    relation = scanner.take(RELATION)
    return read_values(scanner, feature, relation[0] == "<>") if relation else Test(feature)


def _read_tests(scanner: Scanner, owner: Owner) -> tuple[Test, ...]:
    tests = [read_test(scanner, owner)]
    while scanner.take(","):
        tests.append(read_test(scanner, owner))
    return tuple(tests)


def read_node_options(scanner: Scanner) -> tuple[tuple[Test, ...], ...]:
    """Read `[…]|[…]`."""
    options: list[tuple[Test, ...]] = []
    while not options or scanner.take(r"\|"):
        scanner.need(r"\[", "'['")
        options.append(() if scanner.sees(r"\]") else _read_tests(scanner, Owner.WORD))
        scanner.need(r"\]", "',' or ']'")
    return tuple(options)


def read_label_tests(scanner: Scanner) -> tuple[Test, ...]:
    """Read what follows `-[`: labels, `^` and labels, or tests of a label's parts; and then `]->`."""
    if scanner.sees(r"!|\w+\s*(?:=|<>)"):
        tests = _read_tests(scanner, Owner.EDGE)
    else:
        tests = (read_values(scanner, LABEL, bool(scanner.take(r"\^"))),)
    if scanner.sees(r"\]->>|\]=>"):
        raise scanner.unsupported("labels on a path, or arrows other than -[…]->")
    scanner.need(r"\]->", "']->'")
    return tests
