"""A batch as the matcher sees it: the heads, and each feature as an integer for every row of its layer.

With one tree a sentence, a layer has a row for each word. With samples of a forest, it has a row for each value that
a word takes in any of them. Either way one more row stands last, for the anchor.
"""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lexparse.io.formats.corpora.comments import documents_of
from lexparse.io.formats.corpora.fields import plain_text
from lexparse.io.formats.frames import Frame
from lexparse.io.formats.writers._rows import find_values
from lexparse.patterns._columns import are_among, decoded, read_heads
from lexparse.patterns._matcher import HEADS, LABELS, TAGS
from lexparse.patterns.request import LABEL, Feature, Owner
from lexparse.trees._spelling import intern
from lexparse.trees.batch import EMPTY, Batch, Column, Filling
from lexparse.trees.treebank import checked_heads

WORD_COLUMNS = {"form": Column.FORM, "lemma": Column.LEMMA, "upos": Column.UPOS, "xpos": Column.XPOS}
_COLUMNS = {Owner.WORD: WORD_COLUMNS, Owner.EDGE: {"label": Column.DEPREL, "1": Column.DEPREL}}
_PLAIN_VALUE = re.compile("[^_:@]+")  # so neither a missing value, the anchor's form, nor a label with its subtype
_FEW_LITERALS = 8  # beyond that, it is quicker to number the distinct values
_ANCHOR_FORM = "__0__"  # as in Grew
_ONLY_MISC = "__MISC__"


class Layer(NamedTuple):
    """The values that words take in the samples of their sentences. The masks of a word's rows split the samples.

    Sample 0 is the best tree.
    """

    starts: np.ndarray  # [word + 2] -> its first row; the anchor is the last word
    masks: np.ndarray  # [row, sample // 64]

    @property
    def words(self) -> np.ndarray:
        """The word of each row."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


Layers = tuple[Layer | None, Layer | None, Layer | None]  # of heads, labels and tags; None where they are certain


class Values(NamedTuple):
    """Row r has the value `strings[ids[r]]`, which is None where it lacks the feature."""

    ids: np.ndarray
    strings: list[str | None]


@lru_cache(maxsize=8192)
def features_in(feats: str) -> dict[str, str]:
    """The FEATS column as a request names them: `Number[psor]` is `Number__psor`."""
    pairs = (pair.partition("=") for pair in feats.split("|"))
    return {name.replace("[", "__").removesuffix("]"): value for name, sign, value in pairs if sign}


@lru_cache(maxsize=1024)
def parts_of(label: str) -> dict[str, str]:
    """The features of an edge: `comp:obj@lvc` has the `1` comp, the `2` obj and the `deep` lvc."""
    surface, _, deep = label.partition("@")
    main, _, subtype = surface.partition(":")
    return {name: value for name, value in {"label": label, "1": main, "2": subtype, "deep": deep}.items() if value}


class Trees:
    """The trees of a batch.

    `fillings` replace its columns, with an entry for each row of their layer. A costly one comes as a function.
    """

    def __init__(
        self,
        batch: Batch,
        heads: np.ndarray,
        fillings: Mapping[Column, Filling | Callable[[], Filling]] | None = None,
        layers: Layers = (None, None, None),
        frame: Frame | None = None,
    ) -> None:
        self.batch, self.heads, self.layers = batch, heads, layers
        self._fillings, self._frame = dict(fillings or {}), frame or Frame()
        self._columns: dict[Column, Values] = {}
        self._features: dict[Feature, Values] = {}

    @classmethod
    def as_written(cls, batch: Batch, frame: Frame | None = None) -> "Trees":
        """Read the trees that a batch holds. A missing head or a cycle is an error that names its line."""
        heads = read_heads(batch.text, batch.cells, batch.offsets)
        return cls(batch, checked_heads(batch) if heads is None else heads, frame=frame)

    @property
    def mask_width(self) -> int:
        """The 64-bit words of a mask of samples."""
        layer = self.layers[HEADS]
        return 1 if layer is None else layer.masks.shape[1]

    def values(self, feature: Feature) -> Values:
        """The feature for each row of its layer, or for each sentence."""
        if feature not in self._features:
            read = {Owner.WORD: self._of_words, Owner.EDGE: self._of_edges, Owner.SENTENCE: self._of_sentences}
            self._features[feature] = read[feature.owner](feature.name)
        return self._features[feature]

    def look_for(self, feature: Feature, literals: frozenset[str]) -> np.ndarray | None:
        """Which rows have one of the values? This shortcut makes no strings; it gives None where it does not serve."""
        column = _COLUMNS.get(feature.owner, {}).get(feature.name)
        are_plain = all(_PLAIN_VALUE.fullmatch(literal) or feature == LABEL for literal in literals)
        if column is None or len(literals) > _FEW_LITERALS or not are_plain:
            return None
        wanted = [literal.encode(errors="replace") for literal in literals], feature.name == "1"
        if filling := self._filling(column):
            (text, bounds), ids = filling
            return np.append(are_among(text, bounds[:-1], bounds[1:], 0, *wanted).take(ids), False)
        cells = self.batch.cells
        return self._by_row(are_among(self.batch.text, cells[:, column], cells[:, column + 1], 1, *wanted), column)

    def _filling(self, column: Column) -> Filling | None:
        if callable(filling := self._fillings.get(column)):
            filling = self._fillings[column] = filling()
        return filling

    def _by_row(self, by_word: np.ndarray, column: Column) -> np.ndarray:
        """Repeat each word's entry for all its rows in the column's layer."""
        layer = self.layers[LABELS if column == Column.DEPREL else TAGS]
        return by_word if layer is None else np.repeat(by_word, np.diff(layer.starts))

    def column(self, column: Column) -> Values:
        """A whole column of CoNLL-U, for each row of its layer."""
        if column not in self._columns:
            if filling := self._filling(column):
                (text, bounds), ids = filling
                strings = decoded(text, np.stack([bounds[:-1], bounds[1:]], axis=1))
                values = Values(np.append(ids, np.int32(len(strings))), [*strings, None])
            else:
                values = self._distinct(self.batch.spans(column), column)
            self._columns[column] = values
        return self._columns[column]

    def _distinct(self, spans: np.ndarray, column: Column) -> Values:
        """The values of a span of the batch's text for each word."""
        ids, firsts = intern(self.batch.text, spans)
        return Values(
            self._by_row(np.append(ids, np.int32(len(firsts))), column), [*decoded(self.batch.text, firsts), None]
        )

    def _of_edges(self, name: str) -> Values:
        ids, labels = self.column(Column.DEPREL)
        return Values(ids, [label and parts_of(label).get(name) for label in labels])

    def _of_words(self, name: str) -> Values:
        if name not in WORD_COLUMNS:
            return self._of_feats_or_misc(name)
        ids, strings = self.column(WORD_COLUMNS[name])
        if name == "form":
            return Values(ids, [*strings[:-1], _ANCHOR_FORM])
        if EMPTY not in strings:
            return Values(ids, strings)
        values = Values(ids, [None if string == EMPTY else string for string in strings])
        if name != "lemma":
            return values
        form_ids, forms = self.column(Column.FORM)  # the word `_` has itself as its lemma
        return _first_defined(values, Values(form_ids, [form if form == EMPTY else None for form in forms]))

    def _of_feats_or_misc(self, name: str) -> Values:
        ids, strings = self.column(Column.FEATS)
        values = Values(ids, [feats and features_in(feats).get(name) for feats in strings])
        written = re.sub(r"(?<=\w)__(\w+)$", r"[\1]", name.removeprefix(_ONLY_MISC))
        spans = find_values(self.batch.text, self.batch.spans(Column.MISC), f"{written}=".encode(), ord("|"))
        if (spans < 0).all():
            return values
        in_misc = self._distinct(np.maximum(spans, 0), Column.MISC)
        return _first_defined(values, Values(in_misc.ids, [string or None for string in in_misc.strings]))

    def _of_sentences(self, name: str) -> Values:
        """A comment `# NAME = …`; else the sentence's `file`, its `doc_id`, or a field of its document."""
        batch = self.batch
        comments = np.stack([batch.bounds[:-1], batch.cells[batch.offsets[:-1], Column.ID]], axis=1)
        own = decoded(batch.text, find_values(batch.text, comments, f"# {name} = ".encode(), ord("\n")))
        values = Values(np.arange(batch.sentence_count), own)
        if None not in own:
            return values
        if name == "file":
            return Values(values.ids, [string or batch.source for string in own])
        if not (documents := documents_of(batch, self._frame)):
            return values
        fields = documents.ids if name == "doc_id" else [record.get(name) for record in documents.records]
        strings = [None if field is None else plain_text(field) for field in fields]
        return _first_defined(values, Values(np.array(documents.owners(), int), strings))


def _first_defined(values: Values, others: Values) -> Values:
    """Return for each row the first value, or where it has none the other."""
    is_defined = np.array([string is not None for string in values.strings], bool)[values.ids]
    return Values(np.where(is_defined, values.ids, others.ids + len(values.strings)), values.strings + others.strings)
