"""The tokenizer of a model: from a chunk of raw text to a batch."""

import re
from collections.abc import Iterable

import numpy as np

from lexparse.errors import check_choice
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.text import begins_paragraph
from lexparse.io.layout import LAYOUTS
from lexparse.io.layout.prose import Prose, prose_of
from lexparse.io.streams.chunks import Chunk
from lexparse.modelfile import Section
from lexparse.models.tokenizer._recurrent import Network
from lexparse.models.tokenizer._rendering import Renderer
from lexparse.models.tokenizer._segments import Field, Segmenter
from lexparse.models.tokenizer.expansions import Expansions
from lexparse.models.tokenizer.habits import usage_of
from lexparse.models.tokenizer.joining import Joining
from lexparse.models.tokenizer.plain_text import PlainText, plain_text
from lexparse.models.weights import loaded_weights
from lexparse.trees.batch import Batch


def train_tokenizer(batches: Iterable[Batch], extra_words: Iterable[str] = (), silver: Iterable[Batch] = ()) -> Section:
    """Learn a tokenizer from a treebank, and from any amount of `silver` trees, which are read once.

    `extra_words` are known from outside the treebank, the most frequent first. They help to find unseen words.
    """
    from lexparse.models.tokenizer.training import estimate_tokenizer

    return estimate_tokenizer(batches, extra_words, silver)


def adapt_tokenizer(base: Section | None, batches: Iterable[Batch]) -> Section:
    """Go on training a stored tokenizer on new trees, with none of its own data."""
    from lexparse.models.tokenizer.training import adapted_tokenizer

    return adapted_tokenizer(base, batches) if base else train_tokenizer(batches)


class Tokenizer:
    """Splits text as a model's treebank does. Threads may share one."""

    def __init__(self, section: Section | None = None, layout: str = "auto", abbreviations: Iterable[str] = ()) -> None:
        """Load a model's tokenizer, with a user's choices. Without a section, the default rules decide."""
        check_choice("layout", layout, LAYOUTS)
        section = section or train_tokenizer([])
        joining, network = section.parts.get("joining"), section.parts.get("network")
        self._model, self._joining = loaded_weights(section), joining and Joining(joining)
        self._expansions = Expansions(section.parts["expansions"])
        self._usage = usage_of(section.parts.get("habits"), abbreviations)
        self._network, self._reads_layout = Network(network) if network else None, layout == "auto"

    def _tokens(self, plain: PlainText, begins_paragraph: bool, by_lines: bool) -> np.ndarray:
        segmenter = Segmenter(self._model, self._usage, self._network)
        segmenter.cut(plain.text, begins_paragraph, by_lines)
        if self._joining:
            self._joining.join(segmenter)
        tokens = segmenter.tokens()
        # An ellipsis that was typed as one character is one token, though the treebank may make three of its stops.
        is_typed = plain.origins[tokens[:, Field.FIRST_CHARACTER]] < plain.origins[tokens[:, Field.END_CHARACTER]]
        return tokens if is_typed.all() else tokens[is_typed]

    def _prose(self, text: bytes, kind: str) -> Prose:
        return prose_of(text, kind, self._usage.commonness) if self._reads_layout else Prose(text)

    def sentence_starts(self, text: str) -> np.ndarray:
        """Return the place of each sentence's first character."""
        prose = self._prose(text.encode(errors="replace").replace(b"\0", b" "), "typed")
        plain = plain_text(prose.without_footnotes())
        tokens = self._tokens(plain, True, False)
        starts = plain.origins[tokens[tokens[:, Field.BEGINS_SENTENCE] > 0, Field.FIRST_CHARACTER]]
        return starts if prose.places is None else prose.places[starts]

    def read(self, chunk: Chunk, by_lines: bool = False) -> Batch:
        """Tokenize a chunk. With `by_lines`, each line is a sentence, whatever it holds."""
        chunk.check()
        # 1. Read the layout, and spell what is left plainly.
        prose = Prose(chunk.text) if by_lines else self._prose(chunk.text, chunk.kind)
        plain = plain_text(prose.without_footnotes())
        # 2. Find the tokens and sentences.
        tokens = self._tokens(plain, begins_paragraph(chunk), by_lines)
        if not len(tokens):
            return batch_of_conll(b"", chunk.source)
        if by_lines:
            np.minimum(tokens[:, Field.SPACE_BEFORE], 1, out=tokens[:, Field.SPACE_BEFORE])
        if prose.footnotes is not None:
            tokens = _with_footnotes(tokens, np.searchsorted(plain.origins, prose.footnotes))
        if not prose.is_as_typed or prose.footnotes is not None:
            tokens[:, Field.LINE] = _lines(chunk.text, prose, plain.origins[tokens[:, Field.FIRST_CHARACTER]])
        # 3. Split tokens into words, and write all with the characters that were typed.
        table, rules = self._expansions.rules(plain.text, tokens)
        text, cells, offsets, bounds, lines = Renderer(table).render(
            prose.text, plain.origins, prose.places, tokens, rules, chunk.offset, chunk.file_number
        )
        return Batch(text, cells, offsets, bounds, lines + np.int32(chunk.first_line), chunk.source)


def _with_footnotes(tokens: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """Put the tokens of footnote marks, which the segmenter saw as spaces, into the sentences before them."""
    places = np.searchsorted(tokens[:, Field.FIRST_CHARACTER], spans[:, 0])
    # A mark within a word that has spaces is part of that word already.
    is_outside = (tokens[places - 1, Field.END_CHARACTER] <= spans[:, 0]) | (places == 0)
    places, spans = places[is_outside], spans[is_outside]
    marks = np.zeros((len(spans), Field.FIELD_COUNT), np.int32)
    marks[:, [Field.FIRST_CHARACTER, Field.END_CHARACTER]], marks[:, Field.IS_ONE_WORD] = spans, 1
    tokens = np.insert(tokens, places, marks, axis=0)
    is_apart = tokens[1:, Field.FIRST_CHARACTER] > tokens[:-1, Field.END_CHARACTER]
    is_mark, spaces = tokens[:, Field.END] == 0, tokens[1:, Field.SPACE_BEFORE]
    np.copyto(spaces, is_apart, where=(is_mark[1:] | is_mark[:-1]) & (spaces < 2))
    tokens[0, Field.BEGINS_SENTENCE] = 1
    return tokens


def _lines(typed: bytes, prose: Prose, characters: np.ndarray) -> np.ndarray:
    """Find the line of the typed text, counted from 0, that each of some characters of the prose stands on."""
    codes = np.frombuffer(re.sub(b"\r(?!\n)", b"\n", typed), np.uint8)
    line_ends = np.flatnonzero(codes[codes & 0xC0 != 0x80] == ord("\n"))
    return np.searchsorted(line_ends, characters if prose.places is None else prose.places[characters])
