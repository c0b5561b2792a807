"""Bracketed phrase trees. A label that ends in -HD marks the head child of its phrase."""

import re

import numpy as np

from lexparse.errors import error_at
from lexparse.formats.conll import batch_of_words, filling_of, refilled
from lexparse.formats.decoding import Chunk
from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.phrases import Node, dependencies

HEAD_MARK = "-HD"
_ESCAPES = {"(": "-LRB-", ")": "-RRB-"}
_TOKEN = re.compile(r"[()\n]|[^()\s]+")


def _escaped(text: str) -> str:
    return re.sub(r"[()\s]", lambda found: _ESCAPES.get(found[0], "_"), text)


def _unescaped(text: str) -> str:
    for bracket, escape in _ESCAPES.items():
        text = text.replace(escape, bracket)
    return text


def format_tree(top: Node, mark_heads: bool = False) -> str:
    parts = []
    stack: list[Node | None] = [top]
    while stack:
        if (node := stack.pop()) is None:
            parts.append(")")
            continue
        if node.form is not None and not node.label:
            parts.append(" " + _escaped(node.form))
            continue
        parts.append(f" ({_escaped(node.label)}{HEAD_MARK * (mark_heads and node.is_head)}")
        if node.form is not None:
            parts.append(" " + _escaped(node.form))
        stack += [None, *node.children[::-1]]
    return "".join(parts)[1:]


def after_last_tree(text: bytes) -> int:
    codes = np.frombuffer(text, np.uint8)
    depths = np.cumsum((codes == ord("(")).astype(np.int8) - (codes == ord(")")), dtype=np.int32)
    ends = np.flatnonzero((codes == ord("\n")) & (depths <= 0))
    return int(ends[-1]) + 1 if len(ends) else 0


def read_trees(chunk: Chunk, is_free: bool = False) -> list[tuple[int, Node]]:
    """Each tree with the line that it begins on.

    With `is_free`, a phrase may be empty or mix words with phrases, and a word is a node without a label.
    """
    trees: list[tuple[int, Node]] = []
    stack: list[Node] = []
    line, previous = chunk.first_line, ""
    for token in _TOKEN.findall(chunk.decoded()):
        if token == "\n":
            line += 1
            continue
        if token == "(":
            node = Node("")
            if not stack:
                trees.append((line, node))
            elif stack[-1].form is None:
                stack[-1].children.append(node)
            else:
                raise error_at(chunk.source, line, f"a bracket follows the word {stack[-1].form!r} inside its tag")
            stack.append(node)
        elif not stack:
            raise error_at(chunk.source, line, f"{token[:20]!r} stands outside any tree")
        elif token == ")":
            node = stack.pop()
            if node.form is None and not node.children and not is_free:
                raise error_at(chunk.source, line, "a bracket holds neither a word nor a phrase")
        elif previous == "(":
            stack[-1].label, stack[-1].is_head = (_unescaped(token.removesuffix(HEAD_MARK)), token.endswith(HEAD_MARK))
        elif is_free:
            stack[-1].children.append(Node("", form=_unescaped(token)))
        elif stack[-1].form is None and not stack[-1].children:
            stack[-1].form = _unescaped(token)
        else:
            raise error_at(chunk.source, line, f"the word {token[:20]!r} has no tag of its own")
        previous = token
    if stack:
        raise error_at(chunk.source, trees[-1][0], "the tree that begins here is never closed")
    return trees


def _marks_heads(top: Node) -> bool:
    return all(sum(child.is_head for child in node.children) == 1 for node in top.walk()[1:] if node.children)


def read_brackets(chunk: Chunk, needs_heads: bool) -> Batch:
    """The words and tags of the trees, and with `needs_heads` their dependencies."""
    trees = read_trees(chunk)
    tops = [top if top.form is None else Node("", [top]) for _, top in trees]
    columns: dict[Column, list[str]] = {}
    if needs_heads:
        # Only a top bracket without a head child stands for the root.
        tops = [Node("", [top]) if any(child.is_head for child in top.children) else top for top in tops]
        for (line, _), top in zip(trees, tops, strict=True):
            if not _marks_heads(top):
                raise error_at(chunk.source, line, f"each phrase needs one child whose label ends in {HEAD_MARK}")
        columns[Column.HEAD] = [str(head) for top in tops for head in dependencies(top)]
    sentences = [top.words() for top in tops]
    columns[Column.XPOS] = [word.label or EMPTY for words in sentences for word in words]
    forms = [[word.form or EMPTY for word in words] for words in sentences]
    batch = batch_of_words(forms, chunk.source, [line for line, _ in trees])
    return refilled(batch, {column: filling_of(values) for column, values in columns.items()})
