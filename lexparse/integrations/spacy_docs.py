"""Parsing spaCy's tokens and writing the result into their Docs, as arrays over all tokens of a batch."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from spacy import attrs, parts_of_speech
from spacy.tokens import Doc
from spacy.vocab import Vocab

from lexparse.integrations.spacy_probabilities import store_probabilities
from lexparse.io.formats.conll import batch_of_words
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.trees.batch import EMPTY, Column, Filling, offsets_of
from lexparse.trees.treebank import head_indices, main_root

_READ = [attrs.ORTH, attrs.SPACY, attrs.SENT_START, attrs.IDX, attrs.LENGTH]
_FEATURE = re.compile(r"[^=]+=[^=]+")


def word_of(text: str) -> str:
    """Return a token's text as a word for the parser; an empty string for white space."""
    return text if text.isalnum() else " ".join(text.replace("\0", "\ufffd").split())


class _Tokens:
    def __init__(self, docs: Sequence[Doc]) -> None:
        self.offsets = offsets_of([len(doc) for doc in docs])
        table = np.concatenate([doc.to_array(_READ) for doc in docs])
        self.orths, self.spaces = table[:, 0], table[:, 1]
        self.marks, self.characters, self.lengths = table[:, 2:].view(np.int64).T
        distinct, self.ids = np.unique(self.orths, return_inverse=True)
        self.texts = np.array([docs[0].vocab.strings[orth] for orth in distinct.tolist()], object)
        self.forms = np.array([word_of(text) for text in self.texts], object)[self.ids]
        self.is_word = self.forms.astype(bool)

    def sentence_starts(self, pipeline: Pipeline) -> np.ndarray:
        """Find where a Doc's sentences start. Marks that are set stay, and elsewhere the model's tokenizer decides."""
        is_start = self.marks > 0
        if not self.marks.all():
            gaps = self.spaces.astype(np.int64)
            gaps[self.offsets[1:] - 1] = 2
            pieces = self.texts[self.ids] + np.array(["", " ", "\n\n"], object)[gaps]
            found = pipeline.tokenizer.sentence_starts("".join(pieces.tolist()))
            is_start |= (self.marks == 0) & np.isin(offsets_of(self.lengths + gaps)[:-1], found)
        is_start[self.offsets[:-1]] = True
        # White space at a Doc's start is no sentence, unless it is marked as one.
        for first in self.offsets[:-1][~self.is_word[self.offsets[:-1]]].tolist():
            word = first + np.argmax(self.is_word[first:])
            is_start[word] &= self.marks[word] > 0 or word == first or word in self.offsets
        return is_start


def _token_heads(tokens: _Tokens, is_start: np.ndarray, parsed: ParsedBatch | None) -> np.ndarray:
    """Give each spaCy token a head. A root is its own, and white space hangs on the word before it, else after."""
    places, words = np.arange(len(is_start)), np.flatnonzero(tokens.is_word)
    heads = firsts = np.maximum.accumulate(places * is_start)
    if not parsed:
        return heads
    after = np.minimum(np.searchsorted(words, places), len(words) - 1)
    for neighbours in (words[after], words[np.maximum(np.searchsorted(words, places) - 1, 0)]):
        heads = np.where(firsts[neighbours] == firsts, neighbours, heads)
    offsets, numbers = parsed.batch.offsets, parsed.analysis.heads
    above = head_indices(numbers, offsets)
    for sentence in np.flatnonzero(np.add.reduceat(numbers == 0, offsets[:-1], dtype=int) > 1).tolist():
        own = slice(*offsets[sentence : sentence + 2])
        above[own][numbers[own] == 0] = own.start + main_root(numbers[own])
    heads[words] = np.where(above < 0, words, words[above])
    return heads


def _encoders(vocab: Vocab) -> dict[Column, tuple[int, Callable[[str], int], str]]:
    """List for each column its spaCy attribute, the function that encodes a value, and the value for white space."""

    def morphology(feats: str) -> int:
        return vocab.morphology.add("|".join(filter(_FEATURE.fullmatch, feats.split("|"))))

    return {
        Column.DEPREL: (attrs.DEP, vocab.strings.add, "dep"),
        Column.LEMMA: (attrs.LEMMA, vocab.strings.add, ""),
        Column.XPOS: (attrs.TAG, lambda tag: 0 if tag == EMPTY else vocab.strings.add(tag), "_SP"),
        Column.UPOS: (attrs.POS, lambda tag: parts_of_speech.IDS.get(tag, 0), "SPACE"),
        Column.FEATS: (attrs.MORPH, morphology, EMPTY),
    }


def predicted_columns(pipeline: Pipeline) -> dict[Column, Filling]:
    """Find the columns that a model fills. The strings of DEPREL are all its labels."""
    return pipeline.analyse(batch_of_words([["."]], "<sentences>", [1]), ParseOptions()).analysis.columns


def annotate(docs: Sequence[Doc], pipeline: Pipeline) -> Sequence[Doc]:
    if not (filled := [doc for doc in docs if len(doc)]):
        return docs
    tokens, vocab, parsed = _Tokens(filled), filled[0].vocab, None
    is_start, words = tokens.sentence_starts(pipeline), np.flatnonzero(tokens.is_word)
    probabilities = np.full(len(is_start), None, object)
    if len(words):
        forms, cuts = tokens.forms[words].tolist(), np.searchsorted(words, [*np.flatnonzero(is_start), len(is_start)])
        sentences = [forms[start:end] for start, end in pairwise(cuts.tolist()) if start < end]
        batch = batch_of_words(sentences, "<sentences>", range(1, len(sentences) + 1))
        parsed = pipeline.analyse(batch, ParseOptions(), confidence=True)
        probabilities[words] = parsed.head_probabilities

    heads = _token_heads(tokens, is_start, parsed)
    steps = heads - np.arange(len(is_start))
    columns = {attrs.HEAD: steps.astype(np.uint64)}
    # White space gets the attributes that the model predicts, whether or not its batch has a word.
    predicted = parsed.analysis.columns if parsed else predicted_columns(pipeline)
    for column, (attribute, encode, for_space) in _encoders(vocab).items():
        filling = predicted.get(column)
        if filling or column == Column.DEPREL:
            columns[attribute] = np.where(for_space != "", np.uint64(encode(for_space)), tokens.orths)
        if filling and parsed:
            (text, bounds), (used, ids) = filling.strings, np.unique(filling.ids, return_inverse=True)
            spans = zip(bounds[used].tolist(), bounds[used + 1].tolist(), strict=True)
            columns[attribute][words] = np.array([encode(text[a:b].decode()) for a, b in spans], np.uint64)[ids]
    columns[attrs.DEP][steps == 0] = vocab.strings.add("ROOT")

    names, table = list(columns), np.stack(list(columns.values()), axis=1)
    for doc, (start, end) in zip(filled, pairwise(tokens.offsets.tolist()), strict=True):
        doc.from_array(names, table[start:end])
    store_probabilities(filled, probabilities, tokens.characters, tokens.lengths, heads)
    return docs
