"""Drawing a varied sample from any amount of raw text, in memory that follows the sample and not the text.

The unit is a *passage*: a paragraph, or a stretch of a long one. A passage's words hash to its *lot*, so passages that
repeat share a lot and are taken once. Each file offers its passages in the order of their lots, and the files take
turns so that they give equally many words. A larger sample of the same text therefore begins with the smaller one.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, groupby, pairwise
from typing import NamedTuple

import numpy as np

from lexparse.io.formats.sources import Job
from lexparse.models.keys import combine
from lexparse.trees._spelling import FormClass, Part
from lexparse.trees.batch import Batch
from lexparse.util.parallel import ordered_map

_PASSAGE_WORDS = 100  # a paragraph is cut at the first end of a sentence after so many
_LONGEST_SENTENCE = 200  # training leaves longer ones out, so labelling them would be wasted
_LEAST_WORD_SHARE = 0.4  # of a passage's tokens; one with more numbers and marks than that leaves is no prose


class Passage(NamedTuple):
    """Some consecutive sentences, split into words."""

    lot: int
    words: int
    conllu: bytes


def sample_passages(jobs: Iterable[Job], words: int, seed: int = 0) -> list[Passage]:
    """Return passages that have about so many `words` together, or all of them if the text is shorter.

    Args:
        jobs: The chunks of the text's files, in order.
        words: The size of the sample.
        seed: Another one draws another sample.
    """

    def passages_of_job(job: Job) -> tuple[int, list[Passage]]:
        return job.chunk.file_number, list(_passages(job(), seed))

    sample: list[tuple[int, Passage]] = []  # each after the words that its file offered before it
    sample_words = 0
    for _, chunks in groupby(ordered_map(passages_of_job, jobs, None), key=lambda chunk: chunk[0]):
        offered = 0
        for passage in _lowest_lots(chain.from_iterable(passages for _, passages in chunks), words):
            sample.append((offered, passage))
            offered += passage.words
        if (sample_words := sample_words + offered) > 2 * words:
            sample, sample_words = _first_turns(sample, words), words
    return [passage for _, passage in _first_turns(sample, words)]


def _lowest_lots(passages: Iterable[Passage], words: int) -> list[Passage]:
    """Return the distinct passages with the lowest lots, in their order, until they have so many words."""
    kept: list[tuple[int, Passage]] = []
    kept_words = 0
    for passage in passages:
        kept.append((0, passage))
        if (kept_words := kept_words + passage.words) > 2 * words:
            kept, kept_words = _first_turns(kept, words), words
    return [passage for _, passage in _first_turns(kept, words)]


def _first_turns(turns: list[tuple[int, Passage]], words: int) -> list[tuple[int, Passage]]:
    """Return the earliest turns of distinct passages, until they have so many words."""
    taken: dict[int, tuple[int, Passage]] = {}
    for turn, passage in sorted(turns):
        if words > 0 and passage.lot not in taken:
            taken[passage.lot] = turn, passage
            words -= passage.words
    return list(taken.values())


def _passages(batch: Batch, seed: int) -> Iterator[Passage]:
    if not batch.word_count:
        return
    forms, starts, lengths = batch.forms, batch.offsets[:-1], np.diff(batch.offsets)
    places = np.arange(batch.word_count) - np.repeat(starts, lengths)
    lots = np.add.reduceat(combine(seed, forms.keys[forms.ids, Part.WORD], places, 0), starts)
    proper_words = np.add.reduceat(forms.form_classes[forms.ids] < FormClass.NUMERIC, starts, dtype=int)
    bounds, opens_paragraph = batch.bounds.tolist(), _paragraph_openings(batch)

    for first, end in pairwise(_cuts(lengths.tolist(), opens_paragraph)):
        words = int(lengths[first:end].sum())
        if lengths[first] <= _LONGEST_SENTENCE and proper_words[first:end].sum() >= _LEAST_WORD_SHARE * words:
            # The passage will stand after one that it has nothing to do with.
            mark = b"" if opens_paragraph[first] else b"# newpar\n"
            yield Passage(int(lots[first:end].sum()), words, mark + batch.text[bounds[first] : bounds[end]])


def _paragraph_openings(batch: Batch) -> list[bool]:
    """Tell for each sentence whether its comments open a paragraph or a document."""
    comments = zip(batch.bounds[:-1].tolist(), batch.cells[batch.offsets[:-1], 0].tolist(), strict=True)
    return [batch.text.find(b"# newpar", *span) >= 0 or batch.text.find(b"# newdoc", *span) >= 0 for span in comments]


def _cuts(lengths: list[int], opens_paragraph: list[bool]) -> Iterator[int]:
    """Yield the first sentence of each passage, and then the number of sentences. An overlong one stands alone."""
    filled = _PASSAGE_WORDS
    for sentence, (length, opens) in enumerate(zip(lengths, opens_paragraph, strict=True)):
        if opens or filled >= _PASSAGE_WORDS or length > _LONGEST_SENTENCE:
            filled = 0
            yield sentence
        filled += length
    yield len(lengths)
