"""The tokenizer of a model: from a chunk of raw text to a batch.

The text is made plain, cut into tokens, and some of those are joined. Then sentences are found, tokens are split
into words, and all is written with the characters that were typed.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.text import begins_paragraph
from lexparse.io.streams.chunks import Chunk
from lexparse.modelfile import Section
from lexparse.models.keys import load_majorities
from lexparse.models.tokenizer._rendering import Renderer
from lexparse.models.tokenizer._segments import Field, Segmenter
from lexparse.models.tokenizer.expansions import Expansions
from lexparse.models.tokenizer.joining import Joining
from lexparse.models.tokenizer.plain_text import PlainText, plain_text
from lexparse.models.weights import loaded_weights
from lexparse.trees.batch import Batch


def train_tokenizer(batches: Iterable[Batch], extra_words: Iterable[str] = ()) -> Section:
    """`extra_words` are known from outside the treebank, the most frequent first. They help to find unseen words."""
    from lexparse.models.tokenizer.training import estimate_tokenizer

    return estimate_tokenizer(batches, extra_words)


class Tokenizer:
    def __init__(self, section: Section | None = None) -> None:
        """Without a section, the default rules decide."""
        section = section or train_tokenizer([])
        habits, joining = section.parts.get("habits"), section.parts.get("joining")
        self._model, self._joining = loaded_weights(section), joining and Joining(joining)
        self._expansions = Expansions(section.parts["expansions"])
        self._vocabulary = load_majorities(habits, 32) if habits else None
        self._lacks = [bool(habits and habits.values[name]) for name in ("lacks_capitals", "lacks_stops")]

    def _tokens(self, plain: PlainText, begins_paragraph: bool, by_lines: bool) -> np.ndarray:
        segmenter = Segmenter(self._model, self._vocabulary, self._lacks[0], self._lacks[1])
        segmenter.cut(plain.text, begins_paragraph, by_lines)
        if self._joining:
            self._joining.join(segmenter)
        tokens = segmenter.tokens()
        # An ellipsis that was typed as one character is one token, though the treebank may make three of its stops.
        is_typed = plain.origins[tokens[:, Field.FIRST_CHARACTER]] < plain.origins[tokens[:, Field.END_CHARACTER]]
        return tokens if is_typed.all() else tokens[is_typed]

    def sentence_starts(self, text: str) -> np.ndarray:
        """In characters."""
        plain = plain_text(text.encode(errors="replace"))
        tokens = self._tokens(plain, True, False)
        return plain.origins[tokens[tokens[:, Field.BEGINS_SENTENCE] > 0, Field.FIRST_CHARACTER]]

    def read(self, chunk: Chunk, by_lines: bool = False) -> Batch:
        chunk.check()
        plain = plain_text(chunk.text)
        tokens = self._tokens(plain, begins_paragraph(chunk), by_lines)
        if not len(tokens):
            return batch_of_conll(b"", chunk.source)
        if by_lines:
            np.minimum(tokens[:, Field.SPACE_BEFORE], 1, out=tokens[:, Field.SPACE_BEFORE])
        table, rules = self._expansions.rules(plain.text, tokens)
        conllu, lines = Renderer(table).render(
            chunk.text, plain.origins, tokens, rules, chunk.offset, chunk.file_number
        )
        return replace(batch_of_conll(conllu, chunk.source), lines=lines + np.int32(chunk.first_line))
