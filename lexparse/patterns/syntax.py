"""Parsing a request: Grew's language for basic trees, and a few additions.

    request = item*
    item    = ("pattern" | "with" | "without" | "optional" | "leftmost" | "rightmost") block ("or" block)*
            | "global" "{" clause* "}"  |  "return" "{" name, … "}"
    block   = "{" (clause | item)* "}"

The additions are `or`, `optional`, `leftmost`, `rightmost` and `return`, the clause `X = Y$`, and items within
blocks. Plain `pattern` blocks merge, as in Grew. From the first block that uses an addition on, blocks extend a
matching in the order in which they are written. The filters of a block come after all that. A node that only some
alternatives have is not seen outside them.
"""

import re
from dataclasses import dataclass, field

from lexparse.patterns.clauses import Clauses, Scope
from lexparse.patterns.request import Block, Choice, Filter, Request
from lexparse.patterns.scanner import Name, Scanner

MOST_CHARACTERS = 100_000
_MOST_DEPTH = 8  # of blocks within blocks
_ITEM = r"(pattern|with|without|optional|leftmost|rightmost|global|return)(?:\s|%[^\n]*\n)*(?=\{)"
_REWRITING = r"(?:commands|rule|strat|package|import|include|whether)\b"


@dataclass
class _Draft:
    """A block as it was read. Each choice is its alternatives and its keyword."""

    clauses: Clauses
    choices: list[tuple[list["_Draft"], Name]] = field(default_factory=list)
    filters: list[tuple["_Draft", bool]] = field(default_factory=list)


class _Parser:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.returned: list[Name] = []

    def read_request(self) -> _Draft:
        scanner, draft = self.scanner, _Draft(Clauses(self.scanner))
        while True:
            if found := scanner.take(_REWRITING):
                raise scanner.unsupported(f"{found[0]}; it takes one request, and rewrites nothing", found.start())
            self._read_item(scanner.need(_ITEM, "'pattern {', 'with {', 'without {' or 'global {'"), draft, 0)
            if scanner.is_at_end:
                return draft

    def _read_item(self, start: re.Match[str], draft: _Draft, depth: int) -> None:
        scanner, keyword = self.scanner, start[1]
        if depth == _MOST_DEPTH or (keyword == "return" and depth):
            raise scanner.error(f"{keyword} cannot stand this deep in other blocks")
        if keyword == "return":
            return self._read_returned()
        if keyword == "global":
            return self._read_block(draft, depth, is_global=True)
        blocks: list[_Draft] = []
        while not blocks or scanner.take(r"or\b"):
            blocks.append(_Draft(Clauses(scanner)))
            self._read_block(blocks[-1], depth)
        first = blocks[0]
        if keyword in ("with", "without"):
            either = first if len(blocks) == 1 else _Draft(Clauses(scanner), [(blocks, Name("pattern", start.start()))])
            draft.filters.append((either, keyword == "without"))
        elif keyword != "pattern" or len(blocks) > 1 or draft.choices:
            draft.choices.append((blocks, Name(keyword, start.start())))
        else:
            draft.clauses.declared += first.clauses.declared
            draft.clauses.edges += first.clauses.edges
            draft.clauses.makers += first.clauses.makers
            draft.choices += first.choices
            draft.filters += first.filters

    def _read_block(self, draft: _Draft, depth: int, is_global: bool = False) -> None:
        scanner = self.scanner
        scanner.need(r"\{", "'{'")
        while not scanner.take(r"\}"):
            if scanner.take(";"):
                continue
            if not is_global and (item := scanner.take(_ITEM)):
                self._read_item(item, draft, depth + 1)
                continue
            (draft.clauses.read_global if is_global else draft.clauses.read)()
            if not (scanner.is_on_new_line or scanner.sees(r"[;}]")):
                raise scanner.unexpected("';' or '}'")

    def _read_returned(self) -> None:
        self.scanner.need(r"\{", "'{'")
        self.returned.append(self.scanner.name())
        while self.scanner.take("[,;]"):
            self.returned.append(self.scanner.name())
        self.scanner.need(r"\}", "',' or '}'")


def _resolved(draft: _Draft, scope: Scope) -> Block:
    """Make the block, and add to `scope` the names that it leaves for what follows."""
    known = len(scope.nodes)
    for name, ends in draft.clauses.edges:
        if name.text in scope.edges or name.text in scope.nodes:
            raise scope.scanner.error(f"the name {name.text} is taken", name.at)
        scope.edges[name.text] = ends
    for name in draft.clauses.declared:
        scope.nodes += [name.text] * (name.text not in scope.nodes)
        scope.node(name)
    nodes, made = tuple(scope.nodes[known:]), [make(scope) for make in draft.clauses.makers]
    choices = tuple(_resolved_choice(drafts, keyword, scope) for drafts, keyword in draft.choices)
    filters = [one for one in made if isinstance(one, Filter)]
    filters += [Filter(_resolved(inner, scope.copy()), is_negated) for inner, is_negated in draft.filters]
    return Block(nodes, tuple(one for one in made if not isinstance(one, Filter)), choices, tuple(filters))


def _resolved_choice(drafts: list[_Draft], keyword: Name, scope: Scope) -> Choice:
    scopes = [scope.copy() for _ in drafts]
    alternatives = tuple(map(_resolved, drafts, scopes))
    shared = tuple(node for node in scopes[0].nodes[len(scope.nodes) :] if all(node in own.nodes for own in scopes))
    is_optional = keyword.text == "optional"
    if keyword.text.endswith("most") and (len(shared) != 1 or any(shared[0] in own.optional for own in scopes)):
        cause = f"{keyword.text} needs exactly one new node that all its alternatives have, not {len(shared)}"
        raise scope.scanner.error(cause, keyword.at)
    scope.nodes += shared
    scope.optional |= {node for node in shared if is_optional or any(node in own.optional for own in scopes)}
    if len(scopes) == 1 and keyword.text == "pattern":
        scope.edges = scopes[0].edges
    return Choice(alternatives, shared, keyword.text)


def parse_request(text: str, source: str = "<request>") -> Request:
    """Parse a request. A mistake, or a part of Grew's language that is not supported, is an error that points at it."""
    scanner = Scanner(text, source)
    if len(text) > MOST_CHARACTERS:
        raise scanner.error(f"a request may have {MOST_CHARACTERS:,} characters", MOST_CHARACTERS)
    parser, scope = _Parser(scanner), Scope(scanner)
    block = _resolved(parser.read_request(), scope)
    nodes: dict[str, str] = {}
    for name in parser.returned:
        if name.text not in scope.nodes:
            raise scanner.error(f"{name.text} is not a node that every match has", name.at)
        if nodes.setdefault(name.text.removesuffix("$"), name.text) != name.text:
            raise scanner.error(f"a match would have two nodes named {name.text.removesuffix('$')}", name.at)
    return Request(block, nodes or {node: node for node in scope.nodes}, scope.edges)
