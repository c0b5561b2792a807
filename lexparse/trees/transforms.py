"""Dependency trees to phrase trees, with the changes of Collins et al. (1998, 1999).

A word with dependents starts as one flat phrase. Every change either renames the word's top phrase
or splits it, moving the outermost dependents into a new phrase above, so no dependency is altered.
"""

from dataclasses import dataclass

from lexparse.trees._spelling import FormClass
from lexparse.trees.batch import EMPTY
from lexparse.trees.phrases import BASE_NP, MAX_SPINE, Node, Phrases, Spine, nest
from lexparse.trees.projectivity import children_of, top_down
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Tag, Tree, uncrossed

_RELATIVE_PRONOUNS = tuple("P" + kind for kind in "149EJKQY")
_WH_LABELS = {"NP": "WHNP", "RP": "WHPP"}
_MOST_ADDED_LEVELS = 5  # a relative clause, brackets, quotes and two commas


def is_relative_pronoun(tag: Tag) -> bool:
    return tag.xpos.startswith(_RELATIVE_PRONOUNS)


def main_class(tag: Tag, style: Style, switches: Switches) -> str:
    """Return the part of speech that a word's phrases are named after."""
    if style.prague_tags:
        return "W" if switches.wh_tags and is_relative_pronoun(tag) else tag.xpos[0]
    return tag.xpos if tag.upos == EMPTY else tag.upos


@dataclass
class _Phrase:
    label: str
    left: list[int]  # dependents, in sentence order
    right: list[int]


def _split(spine: list[_Phrase], label: str, from_left: int, from_right: int) -> None:
    """Move the outermost dependents of the top phrase into a new phrase above it."""
    inner = spine[-1]
    kept = len(inner.right) - from_right
    spine.append(_Phrase(label, inner.left[:from_left], inner.right[kept:]))
    inner.left, inner.right = inner.left[from_left:], inner.right[:kept]


class _Conversion:
    """One tree's conversion, from the leaves up. Lists are indexed by word number."""

    def __init__(self, tree: Tree, style: Style, switches: Switches) -> None:
        self.style, self.switches = style, switches
        self.tags = [Tag(EMPTY, EMPTY, EMPTY), *tree.tags]
        self.form_classes = [FormClass.LOWER, *tree.form_classes]
        self.labels = [EMPTY, *tree.labels]
        self.classes = [main_class(tag, style, switches) for tag in self.tags]
        self.is_wh = [style.prague_tags and is_relative_pronoun(tag) for tag in self.tags]
        self.is_leaf = [True] * len(self.tags)

    def project(self, head: int, dependents: list[int]) -> list[_Phrase]:
        """Build the phrases that a word heads, from the lowest up. Its dependents must have theirs already."""
        self.is_leaf[head] = False
        left = [word for word in dependents if word < head]
        phrase = _Phrase("", left, dependents[len(left) :])
        coordinates = self.style.trees == "prague" and self.coordinates(head)
        if coordinates:
            self.name_after_conjuncts(head, phrase)
        phrase.label = self.classes[head] + "P"
        if self.switches.wh_phrases and self.style.prague_tags:
            self.mark_wh_phrase(head, phrase)

        spine = [phrase]
        if self.style.prague_tags and phrase.label == "VP":
            self.mark_relative_clause(head, spine)
        if self.switches.brackets:
            self.enclose(spine, FormClass.OPENING, FormClass.CLOSING, "-BRACKETS")
        if self.switches.quotes:
            self.enclose(spine, FormClass.QUOTE, FormClass.QUOTE, "-QUOTE")
        if self.switches.trailing_comma and spine[-1].right and self.is_mark(spine[-1].right[-1], FormClass.COMMA):
            _split(spine, spine[-1].label + "Y", 0, 1)
        if self.switches.leading_comma and spine[-1].left and self.is_mark(spine[-1].left[0], FormClass.COMMA):
            _split(spine, spine[-1].label + "X", 1, 0)

        core = spine[:1]
        if self.switches.binary != "none":
            self.binarize(core)
        elif self.switches.chains and coordinates:
            self.chain(core)
        return core + spine[1:]

    def is_mark(self, word: int, form_class: FormClass) -> bool:
        return self.form_classes[word] == form_class and self.is_leaf[word]

    def coordinates(self, head: int) -> bool:
        """Say whether a word heads a coordination, as conjunctions and commas do in Prague trees."""
        if self.form_classes[head] >= FormClass.SYMBOL:
            return self.switches.punctuation_coordination
        if self.style.prague_tags:
            return self.tags[head].xpos.startswith(("J^", "J*"))
        return self.labels[head].startswith(("Coord", "Apos"))

    def name_after_conjuncts(self, head: int, phrase: _Phrase) -> None:
        """Give a coordinator the part of speech of a conjunct, so that two joined nouns make an NP."""

        def conjuncts(words: list[int]) -> list[int]:
            return [word for word in words if self.form_classes[word] < FormClass.SYMBOL or not self.is_leaf[word]]

        before, after = conjuncts(phrase.left), conjuncts(phrase.right)
        if self.switches.coordination == "none" or not (before or after):
            return
        chosen = after[0] if after and self.switches.coordination == "next" else (before + after)[-1]
        self.classes[head] = self.classes[chosen]
        if self.switches.coordination == "both":
            first, last = self.classes[(before + after)[0]], self.classes[chosen]
            self.classes[head] = first.partition("+")[0] + "+" + last.rpartition("+")[2]

    def mark_wh_phrase(self, head: int, phrase: _Phrase) -> None:
        """Rename a noun or prepositional phrase that holds a relative pronoun to WHNP or WHPP."""
        # A prepositional phrase passes its pronoun on to no noun or preposition above it.
        holds_pronoun = any(self.is_wh[word] and self.classes[word] != "R" for word in phrase.left + phrase.right)
        if phrase.label in _WH_LABELS and holds_pronoun:
            phrase.label = _WH_LABELS[phrase.label]
            self.is_wh[head] = True

    def mark_relative_clause(self, head: int, spine: list[_Phrase]) -> None:
        """Give the opening of a relative clause a level of its own, and rename the clause."""
        left = spine[-1].left
        opener = next((place for place, word in enumerate(left, 1) if self.is_wh[word]), 0)
        if opener:
            if self.switches.relative_vp:
                _split(spine, "VP", opener, 0)
            if self.switches.sbar:
                spine[-1].label = "SBAR"
                self.classes[head] = "S"
        elif (
            self.switches.wh_adverbs
            and len(left) > 1
            and self.is_mark(left[0], FormClass.COMMA)
            and self.tags[left[1]].xpos.startswith("Db")
        ):
            _split(spine, "SB", 2, 0)

    def enclose(self, spine: list[_Phrase], opening: FormClass, closing: FormClass, suffix: str) -> None:
        """Give a pair of brackets or quotes around the head a level of their own."""
        top = spine[-1]
        opens = [place for place, word in enumerate(top.left) if self.is_mark(word, opening)]
        closes = [place for place, word in enumerate(top.right) if self.is_mark(word, closing)]
        if opens and closes:
            _split(spine, top.label + suffix, opens[-1] + 1, len(top.right) - closes[0])

    def binarize(self, spine: list[_Phrase]) -> None:
        """Split a phrase so that each level adds one dependent, as far as the spine has room."""
        while len(spine[-1].left) + len(spine[-1].right) > 1 and len(spine) < MAX_SPINE - _MOST_ADDED_LEVELS:
            top = spine[-1]
            keep_left = bool(top.left) and (self.switches.binary == "left" or not top.right)
            _split(spine, top.label, len(top.left) - keep_left, len(top.right) - (not keep_left))

    def chain(self, spine: list[_Phrase]) -> None:
        """Split a long coordination at its commas, so that each level adds one conjunct."""
        while len(spine) < MAX_SPINE - _MOST_ADDED_LEVELS:
            left = spine[-1].left
            commas = [place for place in range(1, len(left) - 1) if self.is_mark(left[place], FormClass.COMMA)]
            if not commas:
                return
            _split(spine, spine[0].label + ",", commas[-1] + 1, 0)


def _own_phrases(tree: Tree, switches: Switches) -> Phrases:
    """Return the treebank's own phrases of a tree, with base NPs marked as in Collins (1999).

    Each base NP stands under an NP, which is added where no modifier needs one.
    """
    spines, levels = [place.spine for place in tree.places if place], [place.level for place in tree.places if place]
    for head, dependents in enumerate(children_of(tree.heads)[1:] if switches.base_nps else ()):
        spine = spines[head]
        if "NP" not in spine:
            continue
        level = spine.index("NP") + 1
        inside = (word - 1 for word in dependents if levels[word - 1] == level)
        if any(spines[word][-1:] == ("NP",) and tree.tags[word].xpos != "POS" for word in inside):
            continue
        is_modified = spine[level : level + 1] == ("NP",) and any(levels[word - 1] == level + 1 for word in dependents)
        spines[head] = (*spine[: level - 1], BASE_NP, *spine[level if is_modified else level - 1 :])
        for word in () if is_modified else dependents:
            levels[word - 1] += levels[word - 1] > level
    return Phrases(tree.heads, spines, levels)


def to_phrases(tree: Tree, style: Style, switches: Switches) -> Phrases:
    """Convert a projective dependency tree to a flat phrase tree."""
    if style.has_phrases:
        return _own_phrases(tree, switches)
    conversion = _Conversion(tree, style, switches)
    children = children_of(tree.heads)
    spines: list[Spine] = [()] * len(tree.heads)
    levels = [1] * len(tree.heads)
    for head in top_down(children)[:0:-1]:
        if children[head]:
            spine = conversion.project(head, children[head])
            spines[head - 1] = tuple(phrase.label for phrase in spine)
            for level, phrase in enumerate(spine[1:], 2):
                for word in phrase.left + phrase.right:
                    levels[word - 1] = level
    return Phrases(tree.heads, spines, levels)


def to_nested(tree: Tree, style: Style, switches: Switches, crossing: str) -> Node:
    """Convert any dependency tree to nested phrases, after uncrossing its arcs by the method `crossing`."""
    tree = uncrossed(tree, crossing)
    return nest(to_phrases(tree, style, switches), tree.forms, [tag.finest for tag in tree.tags])
