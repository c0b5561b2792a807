"""The tokenizer of a model: learning it, and from a chunk of raw text to a batch."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.text import begins_paragraph
from lexparse.io.streams.chunks import Chunk
from lexparse.modelfile import Section
from lexparse.models._linear import Linear
from lexparse.models.tokenizer._rendering import Renderer
from lexparse.models.tokenizer._segments import Field, Segmenter
from lexparse.models.tokenizer.examples import Example, examples_of
from lexparse.models.tokenizer.expansions import Expansions, Unit, estimate_expansions
from lexparse.models.weights import loaded_weights, stored_weights
from lexparse.trees._spelling import intern, spell
from lexparse.trees.batch import Batch

_MOST_BITS = 18
_MOST_BYTES = 1 << 24  # of training text
_EPOCHS = 10
_DROPOUT = 0.2
_TOKEN, _SENTENCE = 1, 2


def _laid_out(examples: Iterable[Example]) -> tuple[bytes, np.ndarray, dict[int, Unit]]:
    """The text, what begins at each byte, and the multiword tokens by their first byte."""
    text, begins, multiwords = bytearray(), {}, {}
    for example in examples:
        text += b"\n\n" * example.begins_paragraph
        for place, token in enumerate(example.tokens):
            begins[len(text)] = _TOKEN if place else _SENTENCE
            if token.words:
                multiwords[len(text)] = Unit(token.form, tuple(token.words), True)
            text += token.form.encode() + b" " * token.has_space_after
        if len(text) > _MOST_BYTES:
            break
    answers = np.zeros(len(text) + 1, np.uint8)
    answers[list(begins)] = list(begins.values())
    return bytes(text), answers, multiwords


def _units(text: bytes, tokens: np.ndarray, answers: np.ndarray, multiwords: dict[int, Unit]) -> list[Unit]:
    """A treebank's token may begin inside a pretoken, where the segmenter cannot cut."""
    starts = np.flatnonzero(answers)
    inner = np.searchsorted(starts, tokens[:, [Field.START, Field.END]] + [1, 0]).tolist()
    units = []
    for (start, end), (first, last) in zip(tokens[:, [Field.START, Field.END]].tolist(), inner, strict=True):
        form = text[start:end].decode()
        if first < last:
            cuts = [start, *starts[first:last].tolist(), end]
            units.append(Unit(form, tuple(text[left:right].decode() for left, right in pairwise(cuts))))
        else:
            units.append(multiwords[start] if start in multiwords and multiwords[start].form == form else Unit(form))
    return units


def train_tokenizer(batches: Iterable[Batch]) -> Section:
    text, answers, multiwords = _laid_out(examples_of(batches))
    model, random = Linear.untrained(min(_MOST_BITS, (4 * len(text) + 2).bit_length()), 0), np.random.default_rng(0)
    segmenter = Segmenter(model, answers)
    units = _units(text, segmenter.run(text, True, False), answers, multiwords)
    for _ in range(_EPOCHS):
        segmenter.learn(random.permutation(segmenter.example_count).astype(np.int32), _DROPOUT)
    return replace(stored_weights(model), parts={"expansions": estimate_expansions(units or [Unit("_")])})


class Tokenizer:
    def __init__(self, section: Section | None = None) -> None:
        """Without a section, the default rules decide."""
        section = section or train_tokenizer([])
        self._model, self._expansions = loaded_weights(section), Expansions(section.parts["expansions"])

    def sentence_starts(self, text: str) -> np.ndarray:
        """In characters."""
        tokens = Segmenter(self._model).run(text.encode(errors="replace"), True, False)
        return tokens[tokens[:, Field.BEGINS_SENTENCE] > 0, Field.FIRST_CHARACTER]

    def read(self, chunk: Chunk, by_lines: bool = False) -> Batch:
        chunk.check()
        text = chunk.text
        tokens = Segmenter(self._model).run(text, begins_paragraph(chunk), by_lines)
        if not len(tokens):
            return batch_of_conll(b"", chunk.source)
        if by_lines:
            np.minimum(tokens[:, Field.SPACE_BEFORE], 1, out=tokens[:, Field.SPACE_BEFORE])
        ids, spans = intern(text, np.ascontiguousarray(tokens[:, [Field.START, Field.END]]))
        rules = self._expansions.rules(spell(text, spans)[0])[ids]
        conllu, lines = Renderer(self._expansions.table).render(text, tokens, rules, chunk.offset, chunk.file_number)
        return replace(batch_of_conll(conllu, chunk.source), lines=lines + np.int32(chunk.first_line))
