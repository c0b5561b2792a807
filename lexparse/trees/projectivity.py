"""Dependency trees as lists: `heads[i]` is the head of word i + 1, and 0 is the root."""

from collections.abc import Sequence


def children_of(heads: Sequence[int]) -> list[list[int]]:
    """List the dependents of the root and of each word, in order."""
    children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads, 1):
        children[head].append(word)
    return children


def top_down(children: Sequence[Sequence[int]]) -> list[int]:
    """List the root and then every word that it reaches, each after its head."""
    order = [0]
    for word in order:
        order.extend(children[word])
    return order


def word_in_cycle(heads: Sequence[int]) -> int | None:
    """Return a word that lies on a cycle of heads, or None if the heads form a tree."""
    reached = top_down(children_of(heads))
    if len(reached) > len(heads):
        return None
    word = min(set(range(len(heads) + 1)).difference(reached))
    for _ in heads:
        word = heads[word - 1]
    return word


def projective_order(heads: Sequence[int]) -> list[int]:
    """List the words as an in-order walk meets them. In that order no arcs cross (Collins et al. 1998)."""
    children = children_of(heads)
    order, stack = [], children[0][::-1]
    while stack:
        word = stack.pop()
        if word < 0:
            order.append(-word)
        else:
            stack += sorted([*children[word], -word], key=abs, reverse=True)
    return order


def crossing_words(heads: Sequence[int]) -> list[int]:
    """List the words whose arc is non-projective: it passes over a word that their head does not dominate."""
    rank = [0] * (len(heads) + 1)
    for position, word in enumerate(projective_order(heads), 1):
        rank[word] = position
    if rank == list(range(len(rank))):
        return []
    first, last = rank[:], rank[:]
    for word in top_down(children_of(heads))[:0:-1]:
        head = heads[word - 1]
        first[head], last[head] = min(first[head], first[word]), max(last[head], last[word])
    return [
        word
        for word, head in enumerate(heads, 1)
        if any(not first[head] <= other <= last[head] for other in rank[min(word, head) + 1 : max(word, head)])
    ]


def lifted(heads: Sequence[int]) -> list[int]:
    """Move the shortest crossing arc to the grandparent until none is left (Nivre and Nilsson 2005)."""
    result = list(heads)
    while crossing := crossing_words(result):
        word = min(crossing, key=lambda word: abs(word - result[word - 1]))
        result[word - 1] = result[result[word - 1] - 1]
    return result
