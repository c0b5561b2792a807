"""The events of Model 1 in phrase trees. Features are packed as `_rules.pxd` packs them."""

from collections.abc import Sequence
from itertools import accumulate

from lexparse.models.collins._rules import LEFT, RIGHT, STOP, SYMBOL_BITS
from lexparse.models.collins.supertags import Supertags
from lexparse.models.tagsets.reductions import ROOT_TAG, Tagset
from lexparse.trees.phrases import TOP, Phrases
from lexparse.trees.projectivity import children_of, top_down
from lexparse.trees.switches import Switches

UNKNOWN_WORD = 0  # stands for the root's word too, which its tag tells apart


def joined(*parts: int) -> int:
    """Pack several symbols or tags into one feature, the last in the lowest bits."""
    packed = 0
    for part in parts:
        packed = packed << SYMBOL_BITS | part
    return packed


class Events:
    """Gathers events. Each is a row of features, from the least specific on, and then the outcome."""

    def __init__(self, tagset: Tagset, supertags: Supertags, switches: Switches) -> None:
        self.heads: list[tuple[int, ...]] = []
        self.modifiers: list[tuple[int, ...]] = []
        self.words: list[tuple[int, ...]] = []
        self.roles: list[int] = []  # of each of the modifiers, if `add` is told them
        self._label_symbols = {label: symbol for symbol, label in enumerate(supertags.labels, 1)}
        self._tag_symbols = supertags.symbols[: len(tagset)].tolist()
        self._is_verb = (tagset.is_verb * switches.verb_crossing).tolist()
        self._switches = switches

    def add(self, tree: Phrases, tags: Sequence[int], words: Sequence[int], roles: Sequence[int] = ()) -> None:
        """Add the events of one tree, given the grammar's tag and word for each of its words."""
        tags, words = [ROOT_TAG, *tags], [UNKNOWN_WORD, *words]
        symbols = [
            [self._tag_symbols[tag], *(self._label_symbols[label] for label in spine)]
            for tag, spine in zip(tags, [(TOP,), *tree.spines], strict=True)
        ]
        verbs_before = [0, *accumulate(self._is_verb[tag] for tag in tags)]
        children = children_of(tree.heads)
        ends = [[word, word] for word in range(len(tags))]  # of what each word has gathered so far

        def add_modifier(head: int, level: int, side: int, previous: int, outcome: int) -> None:
            end = ends[head][side]
            start, stop = (end, head) if side == LEFT else (head + 1, end + 1)
            adjacent = end == head and self._switches.adjacency
            distance = side + 2 * adjacent + 4 * (verbs_before[stop] > verbs_before[start])
            rule = joined(symbols[head][level], symbols[head][level - 1], distance)
            bigram = (previous,) if self._switches.bigram else ()
            self.modifiers.append((rule, tags[head], *bigram, words[head], outcome))

        for head in reversed(top_down(children)):
            outwards = sorted(children[head], key=lambda word: abs(word - head))
            for level in range(1, len(symbols[head])):
                parent, head_child = symbols[head][level], symbols[head][level - 1]
                if head:
                    self.heads.append((parent, tags[head], words[head], head_child))
                for side in (LEFT, RIGHT) if head else (RIGHT,):
                    previous = STOP
                    for word in outwards:
                        if (word > head) == side and tree.levels[word - 1] == level:
                            label = symbols[word][-1]
                            add_modifier(head, level, side, previous, joined(label, tags[word]))
                            rule = joined(label, parent, head_child, tags[head])
                            self.words.append((tags[word], rule, words[head], words[word]))
                            self.roles += roles[word - 1 : word]
                            previous, ends[head][side] = label, ends[word][side]
                    add_modifier(head, level, side, previous, STOP)
                    if roles:
                        self.roles.append(STOP)
