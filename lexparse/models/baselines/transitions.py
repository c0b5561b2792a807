"""Malt's transitions in plain Python: the oracles that take a tree apart, and the trace that shows each step."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence

from lexparse.models.baselines._malt import Transition
from lexparse.trees.projectivity import children_of, top_down

ORACLES = ("lazy", "eager")
SHIFT, LARC, RARC, SWAP = list(Transition)


class Configuration:
    """The state of a transition-based parser: its stack, its buffer and the arcs so far. Word 0 is the root."""

    def __init__(self, length: int) -> None:
        self.stack, self.buffer = [0], deque(range(1, length + 1))
        self.children: list[list[int]] = [[] for _ in range(length + 1)]

    @property
    def is_finished(self) -> bool:
        return len(self.stack) == 1 and not self.buffer

    def apply(self, transition: int) -> None:
        if transition == SHIFT:
            self.stack.append(self.buffer.popleft())
        elif transition == SWAP:
            self.buffer.appendleft(self.stack.pop(-2))
        else:
            word = self.stack.pop(-2 if transition == LARC else -1)
            self.children[self.stack[-1]].append(word)


def _ranks(children: list[list[int]]) -> list[int]:
    """Give each word its place in an order without crossing arcs, in which subtrees go by their first words."""
    firsts, sizes, ranks = list(range(len(children))), [1] * len(children), [0] * len(children)
    order = top_down(children)
    for head in reversed(order):
        firsts[head] = min([head, *(firsts[word] for word in children[head])])
        sizes[head] += sum(sizes[word] for word in children[head])
    for head in order:
        start = ranks[head]
        for _, word in sorted([(head, head), *((firsts[word], word) for word in children[head])]):
            ranks[word] = start
            start += 1 if word == head else sizes[word]
    return ranks


def _arc(state: Configuration, heads: Sequence[int], children: list[list[int]]) -> Transition | None:
    """Return the transition that joins the top two words, if the tree has that arc and its dependent is complete."""
    if len(state.stack) > 1:
        second, top = state.stack[-2:]
        for transition, head, word in ((LARC, top, second), (RARC, second, top)):
            if word and heads[word - 1] == head and len(state.children[word]) == len(children[word]):
                return transition
    return None


def _components(heads: Sequence[int], children: list[list[int]]) -> list[int]:
    """Find, for each word, the top of the largest subtree around it that can be built without a swap."""
    state, tops = Configuration(len(heads)), [0] * len(children)
    while (arc := _arc(state, heads, children)) or state.buffer:
        state.apply(arc or SHIFT)
    for top in state.stack:
        words = [top]
        for word in words:
            tops[word] = top
            words += state.children[word]
    return tops


def oracle(heads: Sequence[int], kind: str = "lazy") -> list[Transition]:
    """List the transitions that build a tree.

    The eager oracle swaps as soon as two words are out of order (Nivre 2009). The lazy one first finishes the subtree
    at hand, and so swaps less (Nivre, Kuhlmann and Hall 2009).
    """
    children, state, transitions = children_of(heads), Configuration(len(heads)), []
    ranks, components = _ranks(children), _components(heads, children) if kind == "lazy" else range(len(children))
    while not state.is_finished:
        top = state.stack[-1]
        is_late = len(state.stack) > 2 and ranks[top] < ranks[state.stack[-2]]
        can_wait = bool(state.buffer) and components[top] == components[state.buffer[0]]
        transitions.append(_arc(state, heads, children) or (SWAP if is_late and not can_wait else SHIFT))
        state.apply(transitions[-1])
    return transitions


def _forest(state: Configuration, names: Sequence[str]) -> str:
    """Write the subtrees that have been built so far, as `head(dependent,dependent)`."""
    parts = []
    pending: list[int | str] = [word for word in (*state.stack, *state.buffer) if state.children[word]]
    pending = [item for word in sorted(pending, reverse=True) for item in (word, ",")][:-1]
    while pending:
        item = pending.pop()
        parts.append(item if isinstance(item, str) else names[item])
        if isinstance(item, int) and state.children[item]:
            pending += [")", *[part for word in state.children[item][::-1] for part in (word, ",")][:-1], "("]
    return "".join(parts)


def trace(words: Sequence[str], transitions: Iterable[int]) -> Iterator[str]:
    """Yield lines that show the configuration before and after each transition, in the notation of Zeman (2009).

    It takes no more from `transitions` than the sentence needs.
    """
    state, names, remaining = Configuration(len(words)), ["#", *words], iter(transitions)
    while True:
        yield f"stack  = {' '.join(names[word] for word in state.stack)}"
        yield f"buffer = {' '.join(names[word] for word in state.buffer)}".rstrip()
        yield f"tree   = {_forest(state, names)}".rstrip()
        if state.is_finished:
            return
        state.apply(transition := next(remaining))
        yield Transition(transition).name
