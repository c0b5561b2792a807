"""Sentences and their words: the views of a parsed batch that users get."""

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
    selected,
    to_conllx,
)
from lexparse.io.formats.sentence_ids import alternative_comments
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.sentence_text import Line, lines_of, probability_in, text_of
from lexparse.trees.batch import Column
from lexparse.trees.phrases import Node
from lexparse.trees.projectivity import children_of
from lexparse.trees.treebank import main_root

if TYPE_CHECKING:
    from lexparse.io.pictures.scene import Scene
    from lexparse.pipeline.matches import Match, Phrase, Triple

_COMMENTS = re.compile(r"(?:#.*\n)*")
_TEXT = re.compile(r"^# text = (.*)", re.MULTILINE)
_RANGE = re.compile(r"^(\d+)(?:-(\d+))?\t.*[\t|]TokenRange=(\d+):(\d+)[^\t\n]*$", re.MULTILINE)
_OLD_RANKS = re.compile(r"^# nbest_.*\n", re.MULTILINE)


class Token:
    """A word of a `Sentence`: a node of its tree, got by iterating over the sentence or indexing it. `_` is missing.

    Two are equal if they are the same word of the same sentence object.

    Attributes:
        sentence: The sentence that it is in.
        index: Its place there, counting from 0, so that `sentence[token.index] == token`.
    """

    __slots__ = ("index", "sentence")

    def __init__(self, sentence: "Sentence", index: int) -> None:
        self.sentence, self.index = sentence, index

    @property
    def id(self) -> int:
        """Its number in CoNLL-U and in `Sentence.heads`, counting from 1."""
        return self.index + 1

    @property
    def text(self) -> str:
        """The word form."""
        return self.sentence._kept("words")[self.index]

    @property
    def lemma(self) -> str:
        """The dictionary form."""
        return self.sentence._kept("lemmas")[self.index]

    @property
    def upos(self) -> str:
        """The universal part of speech."""
        return self.sentence._kept("upos")[self.index]

    @property
    def xpos(self) -> str:
        """The treebank's own tag."""
        return self.sentence._kept("xpos")[self.index]

    @property
    def feats(self) -> str:
        """The morphological features, such as `Case=Nom|Number=Sing`."""
        return self.sentence._kept("feats")[self.index]

    @property
    def label(self) -> str:
        """Its relation to its head, such as `nsubj`."""
        return self.sentence._kept("labels")[self.index]

    @property
    def head_probability(self) -> float | None:
        """How likely its head is to be right; None unless `confidence` was asked for."""
        probabilities = self.sentence._kept("head_probabilities")
        return None if probabilities is None or math.isnan(probabilities[self.index]) else probabilities[self.index]

    @property
    def label_probability(self) -> float | None:
        """How likely its label is to be right if its head is; None unless `confidence` gave one."""
        return probability_in(self.sentence._kept("_misc")[self.index], "LabelProb")

    @property
    def tag_probability(self) -> float | None:
        """How likely its UPOS, XPOS and features are all to be right; None unless `confidence` gave one."""
        return probability_in(self.sentence._kept("_misc")[self.index], "TagProb")

    @property
    def start(self) -> int | None:
        """The offset of its first character in the raw text; None if the sentence came as words.

        The words of a multiword token share its offsets.
        """
        spans = self.sentence._kept("spans")
        return spans[self.index][0] if spans else None

    @property
    def end(self) -> int | None:
        """The offset after its last character, so that `text[token.start : token.end]` is the token."""
        spans = self.sentence._kept("spans")
        return spans[self.index][1] if spans else None

    @property
    def head(self) -> "Token | None":
        """The word that it depends on; None for a root."""
        head = self.sentence._kept("heads")[self.index]
        return Token(self.sentence, head - 1) if head else None

    @property
    def children(self) -> list["Token"]:
        """The words that depend on it, from left to right."""
        return [Token(self.sentence, word - 1) for word in self.sentence._kept("_children")[self.id]]

    @property
    def ancestors(self) -> list["Token"]:
        """Its head, that word's head, and so on up to a root."""
        above = [self]
        while (head := above[-1].head) is not None:
            above.append(head)
        return above[1:]

    @property
    def subtree(self) -> list["Token"]:
        """Itself and all the words below it, from left to right. Crossing arcs leave gaps."""
        children, words = self.sentence._kept("_children"), [self.id]
        for word in words:
            words += children[word]
        return [Token(self.sentence, word - 1) for word in sorted(words)]

    @property
    def phrase(self) -> str:
        """The text of its subtree, spaced as in the sentence. Multiword tokens that lie within it stay whole."""
        return text_of(self.sentence._kept("_lines"), {token.id for token in self.subtree})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Token):
            return NotImplemented
        return self.sentence is other.sentence and self.index == other.index

    def __hash__(self) -> int:
        return hash((id(self.sentence), self.index))

    def __reduce__(self) -> tuple[Any, ...]:
        return Token, (self.sentence, self.index)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        tag = self.xpos if self.upos == "_" else self.upos
        if not self.sentence._parsed.has_trees:
            return f"<Token {self.text!r} {tag}>"
        above = "" if self.head is None else f" of {self.head.text!r}"
        return f"<Token {self.text!r} {tag} {self.label}{above}>"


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
        trees = self.to_conllu(), self.to_brackets() if self._parsed.has_trees else ""
        return _lone_sentence, (*trees, self.head_probabilities, self.log_probability, self.doc_id, self.doc_fields)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """Open a pickle of version 0.1.0, which held the sentence with its whole batch."""
        slots = state[1]
        Sentence.__init__(self, slots["_parsed"], slots["_index"], slots["log_probability"])

    def _kept(self, name: str) -> Any:
        """Return the list of that name, made once for all its words. Users get lists of their own, free to change."""
        if name not in self._lists:
            self._lists[name] = getattr(self, name)
        return self._lists[name]

    @property
    def _words(self) -> slice:
        return self._parsed.words_of(self._index)

    def __len__(self) -> int:
        """The number of words."""
        return len(self._parsed.heads[self._words])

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
        self._parsed.require_trees()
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
    def _misc(self) -> list[str]:
        return self._parsed.column(Column.MISC)[self._words]

    @property
    def _lines(self) -> list[Line]:
        return lines_of(self.to_conllu())

    @property
    def text(self) -> str:
        """The sentence's text, as its `# text` comment has it, or else its words with spaces between them."""
        found = _TEXT.search(self.to_conllu())
        return found[1] if found else " ".join(self.words)

    @property
    def spans(self) -> list[tuple[int, int]] | None:
        """Where each word's token starts and ends in the raw text, in characters; None if it came as words."""
        spans: list[tuple[int, int]] = []
        for first, last, start, end in _RANGE.findall(self.to_conllu()):
            spans += [(int(start), int(end))] * (int(last or first) - int(first) + 1)
        return spans if len(spans) == len(self) else None

    def find(self, request: str) -> list["Match[Sentence, Token]"]:
        """Find the matches of a request in its tree. They have probabilities if it was parsed with `confidence`.

        Args:
            request: Its text in Grew's language, or the name of one that comes with lexparse.

        Returns:
            Each `Match`, in the order of its nodes' words.
        """
        from lexparse.pipeline.matches import matches_of
        from lexparse.pipeline.searching import plan_of, search_sentence

        findings = search_sentence(self._parsed, self._index, plan_of(request))
        return list(matches_of(findings, [self] * findings.found.count))

    @property
    def noun_phrases(self) -> list["Phrase[Token]"]:
        """Its base noun phrases, from left to right, as the request `noun-phrases` finds them in UD's trees."""
        from lexparse.pipeline.searching import noun_phrases_of

        return noun_phrases_of(self)

    @property
    def triples(self) -> list["Triple[Token]"]:
        """Who did what to whom, as the request `triples` finds it in UD's trees."""
        from lexparse.pipeline.searching import triples_of

        return triples_of(self)

    def to_conllu(self) -> str:
        """The sentence as CoNLL-U: its comments, a line for each word, and a blank line."""
        return self._parsed.conllu(self._index)

    def to_dict(self) -> dict[str, Any]:
        """The sentence as `--to jsonl` writes it: its `sent_id`, its `text`, and `words`, with a dict for each."""
        import json

        from lexparse.io.formats.writers.json_lines import sentence_objects

        objects, _ = sentence_objects(selected(self._parsed.filled, [self._index]))
        return json.loads(objects.rstrip(b", "))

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

        self._parsed.require_trees()
        if phrases:
            return self._phrase_tree()
        scene = dependency_scenes(selected(self._parsed.filled, [self._index]))[0]
        if self.head_probabilities is None:
            return scene
        return scene._replace(probabilities=[token.head_probability for token in self])

    def _phrase_tree(self) -> Node:
        return tree_of_brackets(self.to_brackets(), self.words)

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if self._parsed.has_trees else None

    def _repr_html_(self) -> str | None:
        # Jupyter would shrink a long sentence's bare SVG to the page's width.
        return f'<div style="overflow-x: auto">{self.to_svg()}</div>' if self._parsed.has_trees else None

    def __repr__(self) -> str:
        if not self._parsed.has_trees:
            return f"<Sentence {' '.join(self.words)}>"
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
    """Make a sentence that holds no batch. Pickles name this function and its arguments, so both must stay."""
    from lexparse.pipeline.brackets import WrittenBrackets

    batch = batch_of_conll(conllu.encode(), "<sentence>")
    heads = np.array(batch.column(Column.HEAD) if brackets else [-1] * batch.word_count, np.int32)
    probabilities = None if head_probabilities is None else np.array(head_probabilities)
    parsed = ParsedBatch._as_written(batch, heads, probabilities, WrittenBrackets([brackets]))
    sentence = Sentence(parsed, 0, log_probability)
    sentence.doc_id, sentence.doc_fields = doc_id, doc_fields
    return sentence


def render_nbest(trees: list[Sentence], output_format: str) -> bytes:
    """Write one sentence's n-best list. In CoNLL-U each tree has comments with its rank and its log probability."""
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
