"""Which modifiers are complements, and of what kind, for Model 2 of Collins (1997).

A word's *role* is ADJUNCT or a kind of complement. Bracketed trees are marked by categories and function tags, as
Collins does. In dependency trees the labels say it.
"""

from collections import Counter

from lexparse.trees.phrases import Phrases
from lexparse.trees.projectivity import children_of, top_down
from lexparse.trees.style import Style
from lexparse.trees.treebank import Tree

ADJUNCT = 1  # 0 is the STOP that ends a side
SUBJECT, OBJECT, INDIRECT_OBJECT, PREDICATIVE, CLAUSE, GOVERNED = range(2, 8)
LARGEST_FRAME = 3  # complements on one side of one phrase; any further out count as adjuncts

_BY_LABEL = {
    **dict.fromkeys(("Sb", "nsubj", "csubj", "SBJ"), SUBJECT),
    **dict.fromkeys(("Obj", "obj", "dobj", "OBJ"), OBJECT),
    "iobj": INDIRECT_OBJECT,
    **dict.fromkeys(("Pnom", "xcomp", "PRD"), PREDICATIVE),
    **dict.fromkeys(("ccomp", "VC"), CLAUSE),
}
_FUNCTION_WORDS, _COORDINATORS, _MEMBER_MARKS = ("AuxP", "AuxC"), ("Coord", "Apos"), ("_Co", "_Ap")

# In brackets a complement's kind is its category; these only borrow the numbers.
_BY_CATEGORY = {
    "NP": OBJECT,
    "S": CLAUSE,
    "IP": CLAUSE,
    "SBAR": INDIRECT_OBJECT,
    "CP": INDIRECT_OBJECT,
    "VP": PREDICATIVE,
}
_TAKEN_BY = {
    **dict.fromkeys(("S", "IP"), ("NP", "SBAR", "CP", "S", "IP")),
    "VP": tuple(_BY_CATEGORY),
    **dict.fromkeys(("SBAR", "CP"), ("S", "IP")),
}
_ADJUNCT_FUNCTIONS = frozenset({"ADV", "VOC", "BNF", "DIR", "EXT", "LOC", "MNR", "TMP", "CLR", "PRP", "COORD"})


def _dependency_roles(tree: Tree) -> list[int]:
    """Find each word's role from its dependency label.

    In Prague trees a preposition, a subordinator or a coordinator takes the label of the word below it.
    """
    labels, children = ["", *tree.labels], children_of(tree.heads)
    carried = labels.copy()
    for word in top_down(children)[:0:-1]:
        below = [carried[child] for child in children[word] if not carried[child].startswith("Aux")]
        if labels[word].startswith(_FUNCTION_WORDS) and below:
            carried[word] = below[0]
        elif labels[word].startswith(_COORDINATORS) and (
            members := [one for one in below if one.endswith(_MEMBER_MARKS)]
        ):
            carried[word] = members[0].partition("_")[0] + "".join(labels[word].partition("_")[1:])

    def role(word: int, head: int) -> int:
        if labels[head].startswith(_FUNCTION_WORDS):
            return ADJUNCT if carried[word].startswith("Aux") else GOVERNED
        return _BY_LABEL.get(carried[word].partition(":")[0], ADJUNCT)  # a conjunct's label has a suffix

    return [role(word, head) for word, head in enumerate(tree.heads, 1)]


def _phrase_roles(tree: Tree, phrases: Phrases) -> list[int]:
    """Find each word's role from the category of its phrase, that of the phrase above, and its function tags."""
    roles, filled = [], set()
    for word, (head, spine, level) in enumerate(zip(*phrases, strict=True), 1):
        parent, category = phrases.spines[head - 1][level - 1] if head else "", spine[-1] if spine else ""
        if parent == "PP" and level == 1 and word > head and spine and head not in filled:
            filled.add(head)
            roles.append(_BY_CATEGORY.get(category, GOVERNED))
        elif category in _TAKEN_BY.get(parent, ()) and _ADJUNCT_FUNCTIONS.isdisjoint(tree.labels[word - 1].split("-")):
            roles.append(_BY_CATEGORY[category])
        else:
            roles.append(ADJUNCT)
    return roles


def roles_of(tree: Tree, phrases: Phrases, style: Style) -> list[int]:
    """List each word's role. On one side of a phrase, only the nearest `LARGEST_FRAME` stay complements."""
    roles = _phrase_roles(tree, phrases) if style.has_phrases else _dependency_roles(tree)
    sizes: Counter[tuple[int, int, bool]] = Counter()
    for index in sorted(range(len(roles)), key=lambda index: abs(index + 1 - phrases.heads[index])):
        side = phrases.heads[index], phrases.levels[index], index < phrases.heads[index]
        sizes[side] += roles[index] != ADJUNCT
        if sizes[side] > LARGEST_FRAME:
            roles[index] = ADJUNCT
    return roles
