"""Parsed sentences. They stay arrays until a caller asks for words, labels or brackets."""

import re
from typing import TYPE_CHECKING

import numpy as np

from lexparse.io.formats.brackets import tree_of_brackets
from lexparse.io.formats.conll import fillings_of, refilled, selected, to_conllx, write_conllu
from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.brackets import BatchBrackets, ConvertedBrackets
from lexparse.search.confidence import with_head_probabilities
from lexparse.trees.batch import Analysis, Batch, Column
from lexparse.trees.phrases import Node
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches

if TYPE_CHECKING:
    from lexparse.io.pictures.scene import Scene

_COMMENTS = re.compile(r"(?:#.*\n)*")
_TEXT = re.compile(r"^# text = (.*)", re.MULTILINE)
_RANGE = re.compile(r"^(\d+)(?:-(\d+))?\t.*[\t|]TokenRange=(\d+):(\d+)[^\t\n]*$", re.MULTILINE)
_OLD_RANKS = re.compile(r"^# nbest_.*\n", re.MULTILINE)


class ParsedBatch:
    def __init__(
        self,
        batch: Batch,
        analysis: Analysis,
        phrasing: CollinsModel | Style,
        head_probabilities: np.ndarray | None = None,
    ) -> None:
        self.head_probabilities = head_probabilities
        if head_probabilities is not None:
            analysis.columns[Column.MISC] = with_head_probabilities(batch, head_probabilities)
        self.batch, self.analysis, self._phrasing = batch, analysis, phrasing
        self._filled: Batch | None = None
        self._columns: dict[Column, list[str]] = {}
        self._brackets: BatchBrackets | ConvertedBrackets | None = None

    @property
    def filled(self) -> Batch:
        if self._filled is None:
            self._filled = refilled(self.batch, fillings_of(self.analysis))
        return self._filled

    def column(self, column: Column) -> list[str]:
        if column not in self._columns:
            self._columns[column] = self.filled.column(column)
        return self._columns[column]

    def brackets(self, sentence: int) -> str:
        if self._brackets is None:
            self._brackets = (
                ConvertedBrackets(self.filled, self._phrasing, Switches())
                if isinstance(self._phrasing, Style)
                else BatchBrackets(self.filled, self.analysis, self._phrasing)
            )
        return self._brackets.line(sentence)

    def render(self, output_format: str) -> bytes:
        if output_format == "brackets":
            sentences = range(self.batch.sentence_count)
            return "".join(self.brackets(sentence) + "\n" for sentence in sentences).encode()
        conllu = write_conllu(self.batch, self.analysis)
        return to_conllx(conllu) if output_format == "conllx" else conllu


class Sentence:
    """A parsed sentence. Entry i of each list is about word i + 1; `_` is a missing value."""

    __slots__ = ("_index", "_parsed", "log_probability")

    def __init__(self, parsed: ParsedBatch, index: int, log_probability: float | None = None) -> None:
        self._parsed, self._index = parsed, index
        self.log_probability = log_probability  # of this tree among the sentence's, in an n-best list

    @property
    def _words(self) -> slice:
        offsets = self._parsed.batch.offsets
        return slice(offsets[self._index], offsets[self._index + 1])

    def __len__(self) -> int:
        return len(self.head_array)

    @property
    def head_array(self) -> np.ndarray:
        """`heads` as a read-only NumPy array, without an object for any word."""
        heads = self._parsed.analysis.heads[self._words]
        heads.flags.writeable = False
        return heads

    @property
    def heads(self) -> list[int]:
        """The number of each word's head, counting from 1; 0 is the root."""
        return self.head_array.tolist()

    @property
    def head_probabilities(self) -> list[float] | None:
        """How likely each head is to be right, if `confidence` was asked for."""
        probabilities = self._parsed.head_probabilities
        return None if probabilities is None else probabilities[self._words].tolist()

    @property
    def words(self) -> list[str]:
        return self._parsed.column(Column.FORM)[self._words]

    @property
    def lemmas(self) -> list[str]:
        return self._parsed.column(Column.LEMMA)[self._words]

    @property
    def upos(self) -> list[str]:
        return self._parsed.column(Column.UPOS)[self._words]

    @property
    def xpos(self) -> list[str]:
        return self._parsed.column(Column.XPOS)[self._words]

    @property
    def feats(self) -> list[str]:
        return self._parsed.column(Column.FEATS)[self._words]

    @property
    def labels(self) -> list[str]:
        return self._parsed.column(Column.DEPREL)[self._words]

    @property
    def text(self) -> str:
        """As its `# text` comment has it, or else its words with spaces between them."""
        found = _TEXT.search(self.to_conllu())
        return found[1] if found else " ".join(self.words)

    @property
    def spans(self) -> list[tuple[int, int]] | None:
        """Where each word's token starts and ends in the raw text, if it came from one."""
        spans: list[tuple[int, int]] = []
        for first, last, start, end in _RANGE.findall(self.to_conllu()):
            spans += [(int(start), int(end))] * (int(last or first) - int(first) + 1)
        return spans if len(spans) == len(self) else None

    def to_conllu(self) -> str:
        filled = self._parsed.filled
        return filled.text[filled.bounds[self._index] : filled.bounds[self._index + 1]].decode()

    def to_brackets(self) -> str:
        return self._parsed.brackets(self._index)

    def to_svg(self, *, phrases: bool = False) -> str:
        """A picture of the dependency tree, or of the phrase tree."""
        from lexparse.io.pictures.svg import svg_document

        return svg_document([self._scene(phrases)])

    def _scene(self, phrases: bool) -> "Scene":
        from lexparse.io.pictures.scene import dependency_scenes

        if phrases:
            return self._phrase_tree()
        scene = dependency_scenes(selected(self._parsed.filled, [self._index]))[0]
        return scene._replace(probabilities=self.head_probabilities or scene.probabilities)

    def _phrase_tree(self) -> Node:
        return tree_of_brackets(self.to_brackets(), self.words)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _repr_html_(self) -> str:
        # Jupyter would shrink a long sentence's bare SVG to the page's width.
        return f'<div style="overflow-x: auto">{self.to_svg()}</div>'

    def __repr__(self) -> str:
        arcs = zip(self.words, self.labels, self.heads, strict=True)
        return f"<Sentence {' '.join(f'{word}/{label}/{head}' for word, label, head in arcs)}>"


def render_nbest(trees: list[Sentence], output_format: str) -> bytes:
    """One sentence's trees. In CoNLL-U each has comments with its rank and its log probability."""
    if output_format == "brackets":
        return "".join([*(tree.to_brackets() + "\n" for tree in trees), "\n"]).encode()
    blocks = []
    for rank, tree in enumerate(trees, 1):
        comments = f"# nbest_rank = {rank}\n"
        if tree.log_probability is not None:
            comments += f"# nbest_log_probability = {tree.log_probability:.4f}\n"
        text = tree.to_conllu()
        start = _COMMENTS.match(text).end()  # type: ignore[union-attr]
        blocks += [_OLD_RANKS.sub("", text[:start]), comments, text[start:]]
    conllu = "".join(blocks).encode()
    return to_conllx(conllu) if output_format == "conllx" else conllu
