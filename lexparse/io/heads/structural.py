"""The structural method of Xue (2007): first a bracket's grammatical relation, then its head.

A bracket that mixes relations, as Penn's do, counts as the first of these that fits:
apposition, coordination, complementation, adjunction.
"""

from collections.abc import Sequence

from lexparse.io.heads.labels import PUNCTUATION, Label

CONJUNCTIONS = ("CC", "CONJP")
# The Chinese Treebank's compound verbs. Each is a bracket, but stands where a verb does.
COMPOUND_VERBS = ("VCD", "VCP", "VNV", "VPT", "VRD", "VSB")
_VERBS = ("VV", "VA", "VC", "VE", *COMPOUND_VERBS)
_NOUN_PHRASES = ("NP", "NX", "NML", "NAC")
_MARKS = PUNCTUATION | {"HYPH", "NFP", "ETC"}
_CLAUSES = ("IP", "S", "SINV", "SQ")
_HEAD_FINAL = frozenset(
    {
        "NP",
        "NX",
        "NML",
        "NAC",
        "WHNP",
        "QP",
        "CLP",
        "ADJP",
        "WHADJP",
        "ADVP",
        "WHADVP",
        "LCP",
        "DNP",
        "DVP",
        "CP",
        "VSB",
    }
)
# Words that Penn leaves bare beside a head, though they take no complement there.
_MODIFIERS = ("RB", "RBR", "RBS", "UH", "AD", "DT", "PDT", "CC")


def _content(children: Sequence[Label]) -> list[int]:
    """List the places of the children that are not punctuation."""
    return [place for place, child in enumerate(children) if child.category not in _MARKS]


def apposition(parent: str, children: Sequence[Label]) -> list[int]:
    """Find a noun and the one that names it again, with a comma or a dash between them. Returns their places or [].

    Three or more are a list. The Chinese Treebank has one tag for all marks, and calls its appositions NP-APP.
    """
    content = _content(children)
    if parent == "UCP" or any(children[place].category in CONJUNCTIONS for place in content):
        return []
    nouns = [place for place in content if children[place].category in _NOUN_PHRASES]
    if len(content) == 2:
        nouns = [place for place in content if place in nouns or children[place].category.startswith("NN")]
    elif parent not in _NOUN_PHRASES:
        return []
    if len(nouns) != 2 or nouns != content[:2] or any(children[place].functions for place in nouns):
        return []
    return nouns if any(child.category in (",", ":") for child in children[nouns[0] : nouns[1]]) else []


def conjuncts(parent: str, children: Sequence[Label]) -> list[int]:
    """List the places of a phrase's conjuncts, or none if it is no coordination."""
    content = _content(children)
    members = [place for place in content if children[place].category not in CONJUNCTIONS]
    if len(members) < 2 or apposition(parent, children):
        return []
    if joints := [place for place in content if place not in members and members[0] < place < members[-1]]:
        # In a mixed bracket, the conjuncts are of the kinds that stand around a conjunction.
        before = [max(place for place in members if place < joint) for joint in joints]
        after = [min(place for place in members if place > joint) for joint in joints]
        kinds = {children[place].category[:2] for place in before}
        matching = [place for place in members if children[place].category[:2] in kinds]
        return matching if matching[-1] > joints[-1] else sorted({*matching, *after})
    kinds = {children[place].category for place in members}
    is_list = len(members) <= members[-1] - members[0] and any(
        child.category in (",", ":", "PU") for child in children[members[0] : members[-1]]
    )
    if parent in ("UCP", "VCD"):
        return members
    if len(kinds) > 1 or any(set(children[place].functions) - {"PN"} for place in members):
        return []
    return members if is_list or (kinds == {parent} and parent in ("VP", *_CLAUSES)) else []


def structural_head(parent: str, children: Sequence[Label]) -> int:
    """Return the place of a phrase's head child."""
    content = _content(children) or list(range(len(children)))
    verbs = [place for place in content if children[place].category in _VERBS]
    is_joined = any(children[place].category in CONJUNCTIONS for place in content)  # then it is a coordination
    if parent in COMPOUND_VERBS and verbs and not is_joined:
        return verbs[-1 if parent in _HEAD_FINAL else 0]
    if nouns := apposition(parent, children):
        return nouns[0]
    if members := conjuncts(parent, children):
        return next((place for place in content if children[place].category in CONJUNCTIONS), members[0])

    words = [place for place in content if children[place].is_word or children[place].category in COMPOUND_VERBS]
    heading = [place for place in words if children[place].category not in _MODIFIERS or parent.endswith("ADVP")]
    if heading or len(words) == len(content):
        return (heading or words)[-1 if parent in _HEAD_FINAL else 0]

    phrases = [place for place in content if place not in words]
    for wanted in (("VP",) if parent in _CLAUSES else (), (parent,)):
        if alike := [place for place in phrases if children[place].category in wanted]:
            return alike[-1]
    return phrases[-1]
