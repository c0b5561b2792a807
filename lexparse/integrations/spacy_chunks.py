"""Base noun phrases from Universal Dependencies labels, in any language.

spaCy's own rules want the labels of its model for each language, and silently drop what has others.
"""

from collections.abc import Callable, Iterable, Iterator

from spacy import attrs
from spacy.tokens import Doc, Span, Token

Chunker = Callable[[Doc | Span], Iterable[tuple[int, int, int]]]

_NOMINALS = frozenset(["NOUN", "PROPN", "PRON"])
_ARGUMENTS = frozenset(["nsubj", "nsubjpass", "obj", "dobj", "iobj", "obl"])
# With the names of UD's first version.
_MODIFIERS = frozenset(["det", "amod", "nummod", "clf", "compound", "flat", "fixed", "goeswith", "name", "mwe", "poss"])
_HEADS_NO_CHUNK = frozenset(
    ["fixed", "mwe", "goeswith", "compound", "det", "clf", "expl", "case", "mark", "cc", "advmod"]
)
_OF_A_CLAUSE = _ARGUMENTS | {"cop", "aux", "csubj", "expl", "advcl", "parataxis", "vocative", "discourse"}
_UD_LABELS = _MODIFIERS | _HEADS_NO_CHUNK | _OF_A_CLAUSE
_UD_LABELS |= {"ROOT", "acl", "appos", "ccomp", "conj", "dep", "list", "nmod", "orphan", "punct", "xcomp"}


def _relation(token: Token) -> str:
    return token.dep_.partition(":")[0]


def _heads_a_chunk(token: Token) -> bool:
    if token.pos_ in _NOMINALS:
        return _relation(token) not in _HEADS_NO_CHUNK
    # Many treebanks tag `this` and `which` as determiners even where they stand alone.
    return token.pos_ in ("DET", "") and _relation(token) in _ARGUMENTS


def _is_unbroken(token: Token) -> bool:
    return sum(1 for _ in token.subtree) == token.right_edge.i - token.left_edge.i + 1


def _start(head: Token) -> int:
    """The outermost modifier on the left brings all that lies between, as in `the often praised 2005 report`."""
    start = edge = head.i
    for child in reversed(list(head.lefts)):
        if child.right_edge.i != edge - 1 or _relation(child) in _OF_A_CLAUSE or not _is_unbroken(child):
            break
        edge = child.left_edge.i
        if _relation(child) in _MODIFIERS or child.dep_ in ("nmod:poss", "nmod:desc"):
            start = edge
    doc = head.doc
    while start < head.i and (doc[start].is_space or doc[start].text in ",;:-–—"):
        start += 1
    return start


def _follows(child: Token, head: Token) -> bool:
    """Does this dependent on the right belong to a base noun phrase?"""
    relation = _relation(child)
    if relation in ("conj", "advmod"):
        return head.pos_ in ("ADJ", "NUM") and child.pos_ not in ("NOUN", "PROPN", "PRON", "VERB")
    if any(_relation(one) == "case" or one.text == "," for one in child.lefts):
        return False
    return relation in _MODIFIERS or (child.dep_ == "nmod:poss" and child.pos_ == "PRON")


def _last(head: Token) -> int:
    """Modifiers on the right come without their complements: `un homme fier` ends before `de son fils`."""
    last = edge = head.i
    for child in head.rights:
        if child.left_edge.i != edge + 1 or not _is_unbroken(child):
            break
        if child.is_space or child.text == "-":
            edge = child.right_edge.i
        elif _follows(child, head):
            last = edge = _last(child)
        else:
            break
    return last


def _has_ud_labels(doc: Doc) -> bool:
    counts = {doc.vocab.strings[label]: count for label, count in doc.count_by(attrs.DEP).items() if label}
    # Those of spaCy's English models are mostly the same, but there prepositions are heads.
    if "pobj" in counts or "prep" in counts:
        return False
    known = sum(count for label, count in counts.items() if label.partition(":")[0] in _UD_LABELS)
    return 2 * known > sum(counts.values())


class NounChunks:
    """A vocab's `get_noun_chunks`. A Doc with other labels than UD's goes to the language's own rules."""

    def __init__(self, usual: Chunker | None) -> None:
        self.usual = usual

    def __call__(self, text: Doc | Span) -> Iterator[tuple[int, int, int]]:
        doc = text.doc
        if len(doc) and not _has_ud_labels(doc):
            if self.usual is None:
                raise NotImplementedError("noun chunks need a parse with the labels of Universal Dependencies")
            yield from self.usual(text)
            return
        label, taken_until = doc.vocab.strings.add("NP"), 0
        spans = [(_start(token), _last(token) + 1) for token in text if _heads_a_chunk(token)]
        # A chunk within another, as `John` is in `John's car`, is left out.
        for start, end in sorted(spans, key=lambda span: (span[0], -span[1])):
            if start >= taken_until:
                taken_until = end
                yield start, end, label
