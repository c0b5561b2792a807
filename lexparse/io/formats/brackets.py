"""Phrase trees as objects, to brackets and back. `penn.py` reads treebanks."""

import re
from collections.abc import Sequence

import numpy as np

from lexparse.errors import error_at
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.phrases import HEAD_MARK, Node

_ESCAPES = {"(": "-LRB-", ")": "-RRB-"}
_NEEDS_ESCAPE = re.compile(r"[()\s\x00-\x1f]")
_TOKEN = re.compile(r"[()\n]|[^()\s]+")
_LONGEST_OPEN_TREE = 1 << 22  # bytes
_MARKUP = re.compile(rb"^(?:<|\*x\*).*", re.MULTILINE)
TREE_NAME = re.compile(rb"^[^\s()<]+\t(?=\()", re.MULTILINE)
_COMMENT = re.compile(rb"^(?:%|#|;;).*", re.MULTILINE)
_BARE_BRACKET = re.compile(rb"(\((?:-LRB-|-RRB-|PUNCT|PU|SYM) )([()])(?=\))")
_EMPTY_PARSE = re.compile(rb"^\( ?\( ?\) ?\)[ \t]*$", re.MULTILINE)


def escaped(text: str) -> str:
    """Escape a word for brackets. A space follows a last backslash, which NLTK would take for an escape."""
    if text.isalnum():
        return text
    return _NEEDS_ESCAPE.sub(lambda found: _ESCAPES.get(found[0], "_"), text) + " " * text.endswith("\\")


def tidied(text: bytes) -> bytes:
    """Rewrite the habits of other programs as plain brackets, keeping each tree on its lines.

    Those are comments, a name before each tree, `(())` for a failed parse, and brackets as words, bare or escaped.
    """
    if any(text.startswith(mark) or b"\n" + mark in text for mark in (b"%", b"#", b";;")):
        text = _COMMENT.sub(b"", text)
    if b"\t(" in text:
        text = TREE_NAME.sub(b"", text)
    if b"()" in text or b"( )" in text:
        text = _EMPTY_PARSE.sub(b"((-NONE- *))", text)
    if b" ()" in text or b" ))" in text:
        text = _BARE_BRACKET.sub(lambda found: found[1] + _ESCAPES[found[2].decode()].encode(), text)
    if b"\\" in text:
        text = b"".join(map(_without_escapes, re.split(rb"(?<=\n)(?=\()", text)))
    return text


def _without_escapes(trees: bytes) -> bytes:
    """Undo backslash escapes of brackets, where their balance shows that the backslash is not itself the word."""
    changed = trees.replace(b"\\(", b"-LRB-").replace(b"\\)", b"-RRB-")
    return changed if changed.count(b"(") == changed.count(b")") else trees


def _unescaped(text: str) -> str:
    return text.replace("-LRB-", "(").replace("-RRB-", ")")


def format_tree(top: Node, mark_heads: bool = False) -> str:
    parts = []
    stack: list[Node | None] = [top]
    while stack:
        if (node := stack.pop()) is None:
            parts.append(")")
        elif node.form is not None and not node.label:
            parts.append(" " + escaped(node.form))
        else:
            parts.append(f" ({escaped(node.label + HEAD_MARK * (mark_heads and node.is_head))}")
            if node.form is not None:
                parts.append(" " + escaped(node.form))
            stack += [None, *node.children[::-1]]
    return "".join(parts)[1:]


def after_last_tree(text: bytes) -> int:
    # A tree that is never closed must not swallow the rest of the file.
    return _after_tidy_balance(text) or (len(text) > _LONGEST_OPEN_TREE) * (text.rfind(b"\n(") + 1)


def _after_tidy_balance(text: bytes) -> int:
    if b"\\(" in text or b"\\)" in text:
        # Only a whole tree tells whether these are escapes.
        text = text[: text.rfind(b"\n(") + 1] or text * (len(text) > _LONGEST_OPEN_TREE // 64)
    tidy = tidied(text)
    cut = _after_balance(tidy)
    if tidy == text or not cut:
        return cut
    return len(text) - len(text.split(b"\n", tidy.count(b"\n", 0, cut))[-1])


def _after_balance(text: bytes) -> int:
    if b"<" in text or b"*x*" in text:
        text = _MARKUP.sub(lambda line: b" " * len(line[0]), text)
    codes, end = np.frombuffer(text, np.uint8), len(text)
    depth = np.count_nonzero(codes == ord("(")) - np.count_nonzero(codes == ord(")"))
    while (start := text.rfind(b"\n", 0, end)) >= 0:
        depth -= text.count(b"(", start, end) - text.count(b")", start, end)
        if depth <= 0:
            return start + 1
        end = start
    return 0


def read_free_trees(chunk: Chunk) -> list[tuple[int, Node]]:
    """Read trees of a user's grammar, each with its line. A phrase may be empty, and a word has no label."""
    trees: list[tuple[int, Node]] = []
    stack: list[Node] = []
    line, previous = chunk.first_line, ""
    for token in _TOKEN.findall(chunk.decoded()):
        if token == "\n":
            line += 1
            continue
        if token == "(":
            stack.append(Node(""))
            if len(stack) == 1:
                trees.append((line, stack[0]))
            else:
                stack[-2].children.append(stack[-1])
        elif not stack:
            raise error_at(chunk.source, line, f"{token[:20]!r} stands outside any tree")
        elif token == ")":
            stack.pop()
        elif previous == "(":
            stack[-1].label = token
        else:
            stack[-1].children.append(Node("", form=_unescaped(token)))
        previous = token
    if stack:
        raise error_at(chunk.source, trees[-1][0], "the tree that begins here is never closed")
    return trees


def tree_of_brackets(brackets: str, words: Sequence[str] = ()) -> Node:
    """Read one tree that lexparse wrote. `words` replace its leaves, which may have lost their spaces."""
    top = read_free_trees(Chunk(brackets.encode(), "<tree>", 1))[0][1]
    for leaf, word in zip((node for node in top.walk() if node.form is not None), words, strict=False):
        leaf.form = word
    return top


def leaf_of(word: str) -> str:
    """Escape a word's brackets, which a reader would otherwise take for part of the tree."""
    return word.replace("(", "-LRB-").replace(")", "-RRB-")
