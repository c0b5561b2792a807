"""Lexicalized phrase trees, flat and nested.

Flat, a phrase tree is a projective dependency tree in which each word has a *spine*, the labels of
the phrases that it heads from the lowest up, and a *level*, the phrase of its head's spine that it
is a child of. Counting and the chart work on this form; brackets are written from the nested one.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from lexparse.trees.projectivity import children_of

TOP = "TOP"
HEAD_MARK = "-HD"  # ends the label of a head child
# Labels that never leave the grammar.
BASE_NP = "<base NP>"
SPLICED = "<top>"  # a treebank's top bracket, where it has several children
MAX_SPINE = 12  # the chart keeps one bit a level

Spine = tuple[str, ...]


class Place(NamedTuple):
    """A word's part in a treebank's own phrase tree."""

    spine: Spine
    level: int
    top: str  # the label above the whole tree


class Phrases(NamedTuple):
    """A phrase tree in its flat form: each word's head, spine and level.

    Entry i of each list is about word i + 1. Levels count from 1; the root's spine is (TOP,).
    """

    heads: list[int]
    spines: list[Spine]
    levels: list[int]


@dataclass
class Node:
    """A node of a nested phrase tree: a phrase, or a tagged word if it has a `form`."""

    label: str
    children: list["Node"] = field(default_factory=list)
    form: str | None = None
    is_head: bool = False  # of its parent

    def walk(self) -> list["Node"]:
        """List this node and all below it, parents first and from left to right."""
        nodes, stack = [], [self]
        while stack:
            nodes.append(stack.pop())
            stack += nodes[-1].children[::-1]
        return nodes


def nest(phrases: Phrases, forms: list[str], tags: list[str]) -> Node:
    """Turn a flat phrase tree into nested nodes."""
    chains = [[Node(TOP), Node(TOP)]]
    for form, tag, spine in zip(forms, tags, phrases.spines, strict=True):
        chains.append([Node(tag, form=form), *map(Node, spine)])
    for head, dependents in enumerate(children_of(phrases.heads)):
        for word in sorted([head, *dependents]):
            if word != head:
                chains[head][phrases.levels[word - 1]].children.append(chains[word][-1])
            elif head:
                for lower, upper in zip(chains[head], chains[head][1:], strict=False):
                    lower.is_head = True
                    upper.children.append(lower)
    return chains[0][-1]
