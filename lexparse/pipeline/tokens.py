"""One word of a parsed sentence, with the ways from it to the others."""

import math
import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexparse.pipeline.results import Sentence

_WORD_OR_RANGE = re.compile(r"^(\d+)(?:-(\d+))?\t([^\t\n]*)\t.*\t([^\t\n]*)$", re.MULTILINE)


class Token:
    """A word of a `Sentence`, got by iterating over the sentence or indexing it. `_` is a missing value.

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
        words = {token.id for token in self.subtree}
        parts, last_written, is_joined = [], 0, False
        for first_id, last_id, form, misc in _WORD_OR_RANGE.findall(self.sentence.to_conllu()):
            first, last = int(first_id), int(last_id or first_id)
            if first > last_written and all(word in words for word in range(first, last + 1)):
                parts.append(form if is_joined and first == last_written + 1 else " " + form)
                last_written, is_joined = last, "SpaceAfter=No" in misc.split("|")
        return "".join(parts)[1:]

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
        above = "" if self.head is None else f" of {self.head.text!r}"
        return f"<Token {self.text!r} {tag} {self.label}{above}>"
