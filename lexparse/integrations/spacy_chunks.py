"""A Doc's noun chunks from the labels of Universal Dependencies, in any language, by the request `noun-phrases`.

spaCy's own rules want the labels of its model for each language, and silently drop what has others.
"""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from spacy import attrs
from spacy.tokens import Doc, Span

from lexparse.io.formats.conll import batch_of_words
from lexparse.patterns.matching import Matcher
from lexparse.patterns.noun_phrases import NOUN_PHRASES, without_overlaps
from lexparse.patterns.plan import compiled
from lexparse.patterns.trees import Trees
from lexparse.trees.batch import EMPTY, Column, Filling, Strings

Chunker = Callable[[Doc | Span], Iterable[tuple[int, int, int]]]

# With the names of UD's first version.
_UD_LABELS = {
    *(
        "ROOT",
        "acl",
        "advcl",
        "advmod",
        "amod",
        "appos",
        "aux",
        "case",
        "cc",
        "ccomp",
        "clf",
        "compound",
        "conj",
        "cop",
    ),
    *("csubj", "dep", "det", "discourse", "dobj", "expl", "fixed", "flat", "goeswith", "iobj", "list", "mark", "mwe"),
    *("name", "nmod", "nsubj", "nsubjpass", "nummod", "obj", "obl", "orphan", "parataxis", "poss", "punct", "vocative"),
    "xcomp",
}


def _filling(strings: list[str]) -> Filling:
    distinct, ids = np.unique(strings, return_inverse=True)
    return Filling(Strings.pack([string or EMPTY for string in distinct.tolist()]), ids.astype(np.int32))


def _trees(spans: list[Span]) -> Trees:
    """The trees of some sentences. White space, like a hyphen, may stand within a phrase but not at its edge."""
    words = [[" ".join(token.text.replace("\0", " ").split()) or "-" for token in span] for span in spans]
    heads = [
        token.head.i - span.start + 1 if token.head.i != token.i and span.start <= token.head.i < span.end else 0
        for span in spans
        for token in span
    ]
    tokens = [token for span in spans for token in span]
    columns = {Column.UPOS: [token.pos_ for token in tokens], Column.DEPREL: [token.dep_ for token in tokens]}
    batch = batch_of_words(words, "<doc>", range(1, len(spans) + 1))
    return Trees(batch, np.array(heads, np.int32), {column: _filling(values) for column, values in columns.items()})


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
        if not len(text):
            return
        start, end = (text.start, text.end) if isinstance(text, Span) else (0, len(doc))
        sentences, phrases = list(text.sents), []
        for found in Matcher(compiled(NOUN_PHRASES), _trees(sentences)).run():
            firsts = np.array([sentence.start for sentence in sentences])[found.sentences, None]
            phrases += (found.positions + firsts - 1).tolist()
        label = doc.vocab.strings.add("NP")
        yield from ((first, last + 1, label) for head, first, last in without_overlaps(phrases) if start <= head < end)
