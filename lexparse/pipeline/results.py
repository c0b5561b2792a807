"""Parsed sentences. They stay arrays until a caller asks for words, labels or brackets."""

import math
import operator
import re
from collections.abc import Iterator
from itertools import repeat
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np

from lexparse.io.formats.brackets import tree_of_brackets
from lexparse.io.formats.conll import (
    batch_of_conll,
    fillings_of,
    head_probabilities_of,
    refilled,
    selected,
    to_conllx,
    write_conllu,
)
from lexparse.io.formats.sentence_ids import alternative_comments
from lexparse.models.collins.model import CollinsModel
from lexparse.pipeline.tokens import Token
from lexparse.search.confidence import with_head_probabilities
from lexparse.trees.batch import Analysis, Batch, Column
from lexparse.trees.phrases import Node
from lexparse.trees.projectivity import children_of
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import checked_heads, main_root

if TYPE_CHECKING:
    from lexparse.io.pictures.scene import Scene
    from lexparse.pipeline.brackets import Brackets

_COMMENTS = re.compile(r"(?:#.*\n)*")
_TEXT = re.compile(r"^# text = (.*)", re.MULTILINE)
_RANGE = re.compile(r"^(\d+)(?:-(\d+))?\t.*[\t|]TokenRange=(\d+):(\d+)[^\t\n]*$", re.MULTILINE)
_OLD_RANKS = re.compile(r"^# nbest_.*\n", re.MULTILINE)


class ParsedBatch:
    def __init__(
        self,
        batch: Batch,
        analysis: Analysis,
        phrasing: CollinsModel | Style | None,
        head_probabilities: np.ndarray | None = None,
    ) -> None:
        self.head_probabilities = head_probabilities
        if head_probabilities is not None:
            analysis.columns[Column.MISC] = with_head_probabilities(batch, head_probabilities)
        self.batch, self.analysis, self._phrasing = batch, analysis, phrasing
        self._filled: Batch | None = None
        self._columns: dict[Column, list[str]] = {}
        self._brackets: Brackets | None = None

    @classmethod
    def of_trees(cls, batch: Batch) -> "ParsedBatch":
        """Of a batch that holds trees already. A missing head or a cycle is an error that names its line."""
        from lexparse.pipeline.brackets import GivenBrackets

        probabilities = head_probabilities_of(batch)
        probabilities_or_none = None if np.isnan(probabilities).all() else probabilities
        return cls._as_written(batch, checked_heads(batch), probabilities_or_none, GivenBrackets(batch))

    @classmethod
    def _as_written(
        cls, batch: Batch, heads: np.ndarray, probabilities: np.ndarray | None, brackets: "Brackets"
    ) -> "ParsedBatch":
        no_chart = np.full(len(heads), -1, np.int32)
        parsed = cls(batch, Analysis(heads, no_chart, no_chart, no_chart, None, batch.offsets), None)
        parsed.head_probabilities, parsed._filled, parsed._brackets = probabilities, batch, brackets
        return parsed

    @property
    def heads(self) -> np.ndarray:
        return self.analysis.heads

    def words_of(self, sentence: int) -> slice:
        return slice(self.batch.offsets[sentence], self.batch.offsets[sentence + 1])

    @property
    def filled(self) -> Batch:
        if self._filled is None:
            self._filled = refilled(self.batch, fillings_of(self.analysis))
        return self._filled

    def column(self, column: Column) -> list[str]:
        if column not in self._columns:
            self._columns[column] = self.filled.column(column)
        return self._columns[column]

    def conllu(self, sentence: int) -> str:
        filled = self.filled
        return filled.text[filled.bounds[sentence] : filled.bounds[sentence + 1]].decode()

    def brackets(self, sentence: int) -> str:
        if self._brackets is None:
            from lexparse.pipeline.brackets import BatchBrackets, ConvertedBrackets

            assert self._phrasing is not None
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
    """A parsed sentence: a sequence of `Token`s, and the same facts as lists with an entry for each word.

    Entry i of each list is about word i + 1; `_` is a missing value. A sentence keeps alive the batch that it was
    parsed in. Its copy or pickle holds it alone.

    Attributes:
        log_probability: In an n-best list, the natural log of this tree's probability among the sentence's trees.
            Otherwise None.
        doc_id: The id of its document, if it came from `Parser.documents` or from a file that has them. Else None.
        doc_fields: That document's other fields, by their names, if it came from a file. Else None.
    """

    __slots__ = ("_index", "_lists", "_parsed", "doc_fields", "doc_id", "log_probability")

    def __init__(self, parsed: ParsedBatch, index: int, log_probability: float | None = None) -> None:
        self._parsed, self._index = parsed, index
        self.log_probability = log_probability
        self._lists: dict[str, Any] = {}
        self.doc_id: Any = None
        self.doc_fields: dict[str, Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        trees = self.to_conllu(), self.to_brackets()
        return _lone_sentence, (*trees, self.head_probabilities, self.log_probability, self.doc_id, self.doc_fields)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Version 0.1.0 pickled a sentence with its batch."""
        slots = state[1]
        Sentence.__init__(self, slots["_parsed"], slots["_index"], slots["log_probability"])

    def _kept(self, name: str) -> Any:
        """The list of that name, made once for all the tokens. Users get lists of their own, which they may change."""
        if name not in self._lists:
            self._lists[name] = getattr(self, name)
        return self._lists[name]

    @property
    def _words(self) -> slice:
        return self._parsed.words_of(self._index)

    def __len__(self) -> int:
        """The number of words."""
        return len(self.head_array)

    def __iter__(self) -> Iterator[Token]:
        """A `Token` for each word, from left to right."""
        return map(Token, repeat(self), range(len(self)))

    @overload
    def __getitem__(self, index: SupportsIndex) -> Token: ...

    @overload
    def __getitem__(self, index: slice) -> list[Token]: ...

    def __getitem__(self, index: SupportsIndex | slice) -> Token | list[Token]:
        """The `Token` at `index`, counting from 0 as in any list; for a slice, a list of them."""
        places = range(len(self))
        if isinstance(index, slice):
            return [Token(self, place) for place in places[index]]
        if not -len(places) <= operator.index(index) < len(places):
            raise IndexError(f"there is no token {index} in a sentence of {len(places)} words; the first is 0")
        return Token(self, places[index])

    @property
    def root(self) -> Token:
        """The word that has no head. Of several, as in Prague style, the one with the most children."""
        return Token(self, main_root(self.head_array))

    @property
    def _children(self) -> list[list[int]]:
        return children_of(self.heads)

    @property
    def head_array(self) -> np.ndarray:
        """`heads` as a read-only NumPy array, without an object for any word."""
        heads = self._parsed.heads[self._words]
        heads.flags.writeable = False
        return heads

    @property
    def heads(self) -> list[int]:
        """The number of each word's head, counting from 1; 0 is the root."""
        return self.head_array.tolist()

    @property
    def head_probabilities(self) -> list[float] | None:
        """How likely each head is to be right; None unless `confidence` was asked for.

        Read from a file, they are its `HeadProb` values, with NaN for a word that lacks one.
        """
        if self._parsed.head_probabilities is None:
            return None
        probabilities = self._parsed.head_probabilities[self._words].tolist()
        return None if all(map(math.isnan, probabilities)) else probabilities

    @property
    def words(self) -> list[str]:
        """The word forms. A multiword token, such as Spanish `del`, gives its words."""
        return self._parsed.column(Column.FORM)[self._words]

    @property
    def lemmas(self) -> list[str]:
        """Each word's dictionary form."""
        return self._parsed.column(Column.LEMMA)[self._words]

    @property
    def upos(self) -> list[str]:
        """Each word's universal part of speech."""
        return self._parsed.column(Column.UPOS)[self._words]

    @property
    def xpos(self) -> list[str]:
        """Each word's tag in the treebank's own tagset."""
        return self._parsed.column(Column.XPOS)[self._words]

    @property
    def feats(self) -> list[str]:
        """Each word's morphological features, such as `Case=Nom|Number=Sing`."""
        return self._parsed.column(Column.FEATS)[self._words]

    @property
    def labels(self) -> list[str]:
        """Each word's relation to its head, such as `nsubj`."""
        return self._parsed.column(Column.DEPREL)[self._words]

    @property
    def text(self) -> str:
        """As its `# text` comment has it, or else its words with spaces between them."""
        found = _TEXT.search(self.to_conllu())
        return found[1] if found else " ".join(self.words)

    @property
    def spans(self) -> list[tuple[int, int]] | None:
        """Where each word's token starts and ends in the raw text, in characters; None if it came as words."""
        spans: list[tuple[int, int]] = []
        for first, last, start, end in _RANGE.findall(self.to_conllu()):
            spans += [(int(start), int(end))] * (int(last or first) - int(first) + 1)
        return spans if len(spans) == len(self) else None

    def to_conllu(self) -> str:
        """The sentence as CoNLL-U: its comments, a line for each word, and a blank line."""
        return self._parsed.conllu(self._index)

    def to_brackets(self) -> str:
        """The phrase tree in Penn brackets, on one line. The words `(` and `)` are `-LRB-` and `-RRB-`."""
        return self._parsed.brackets(self._index)

    def to_svg(self, *, phrases: bool = False) -> str:
        """Draw the sentence. A notebook shows this picture by itself.

        Args:
            phrases: Draw the phrase tree in place of the dependency tree.

        Returns:
            An SVG document.
        """
        from lexparse.io.pictures.svg import svg_document

        return svg_document([self._scene(phrases)])

    def _scene(self, phrases: bool) -> "Scene":
        from lexparse.io.pictures.scene import dependency_scenes

        if phrases:
            return self._phrase_tree()
        scene = dependency_scenes(selected(self._parsed.filled, [self._index]))[0]
        if self.head_probabilities is None:
            return scene
        return scene._replace(probabilities=[token.head_probability for token in self])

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


def _lone_sentence(
    conllu: str,
    brackets: str,
    head_probabilities: list[float] | None,
    log_probability: float | None,
    doc_id: Any = None,
    doc_fields: dict[str, Any] | None = None,
) -> Sentence:
    """Pickles name this function and hold its arguments, so both must keep working."""
    from lexparse.pipeline.brackets import WrittenBrackets

    batch = batch_of_conll(conllu.encode(), "<sentence>")
    heads = np.array(batch.column(Column.HEAD), np.int32)
    probabilities = None if head_probabilities is None else np.array(head_probabilities)
    parsed = ParsedBatch._as_written(batch, heads, probabilities, WrittenBrackets([brackets]))
    sentence = Sentence(parsed, 0, log_probability)
    sentence.doc_id, sentence.doc_fields = doc_id, doc_fields
    return sentence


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
        own = _OLD_RANKS.sub("", text[:start])
        blocks += [own if rank == 1 else alternative_comments(own, rank), comments, text[start:]]
    conllu = "".join(blocks).encode()
    return to_conllx(conllu) if output_format == "conllx" else conllu
