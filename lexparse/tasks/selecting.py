"""Choosing the sentences that are most worth correcting.

The input is parsed once, as a stream. That leaves a bounded *pool* of sentences, drawn with a lean to the doubtful,
and a table of how common each *feature* is: a word, a pair of neighbours, a word with its head. Sentences are then
taken from the pool one by one, each time the one with the highest

    sum over its features of (doubt of the word) * log(count of the feature) * DECAY ** (times already taken)
    ---------------------------------------------------------------------------------------------------------
                                        the cost of correcting its words

Two factors lower that further: against near-duplicates, its likeness to the sentences that are taken; and against
junk, which is always doubtful, its share of words that no other sentence has.
"""

import heapq
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lexparse.errors import OptionError
from lexparse.io.formats.conll import batch_of_conll, filling_of, refilled
from lexparse.io.formats.sources import Job
from lexparse.io.streams.paths import Paths, sources_of, with_reading
from lexparse.models.keys import combine
from lexparse.parser import Parser, pipeline_for
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.trees._spelling import FormClass, Part
from lexparse.trees.batch import Column
from lexparse.trees.treebank import head_indices
from lexparse.util.files import FilePath, open_output
from lexparse.util.parallel import ordered_map

DOUBTFUL_BELOW = 0.8  # the probability of a head
MARK = "Doubtful=Yes"
_LEAST_POOL, _POOL_FACTOR = 10_000, 20  # sentences; and times the number wanted
_SLOTS = 1 << 22  # of the table of counts, which features are hashed into
_LEAST_DOUBT = 0.1  # added to each word's: a model is also wrong where it is sure, above all on text of a new kind
_MOST_DOUBT = 0.5  # more is a sign of junk, and not of more to learn
_SINGLE_WEIGHT = 0.01  # of a feature that no other sentence has
_DECAY = 0.5
_LIKENESS_COST = 0.9  # the share of its worth that a sentence loses when all its pairs of neighbours are taken
_WORD, _NEIGHBOURS = range(2)  # their columns among the features
_START_COST = 3  # of taking up a sentence, in words
_EASY_LENGTH = 30  # beyond it, each word of a sentence costs more
_STRUCTURE_COMMENT = re.compile(rb"^#\s*new(?:doc|par)\b.*\n", re.MULTILINE)


class _Candidate(NamedTuple):
    draw: float  # the pool keeps the highest
    conllu: bytes
    features: np.ndarray  # [word, kind] -> a slot
    doubts: np.ndarray  # [word]
    probabilities: np.ndarray  # [word], of its head


class _Scanned(NamedTuple):
    """A parsed batch, and what choosing needs to know of it."""

    parsed: ParsedBatch
    features: np.ndarray
    doubts: np.ndarray
    keys: np.ndarray  # [sentence] -> a hash of its words
    draws: np.ndarray

    def candidate(self, sentence: int) -> _Candidate:
        words, probabilities = self.parsed.words_of(sentence), self.parsed.head_probabilities
        assert probabilities is not None
        arrays = (array[words].copy() for array in (self.features, self.doubts, probabilities))
        return _Candidate(float(self.draws[sentence]), self.parsed.conllu(sentence).encode(), *arrays)


def select(
    paths: Paths,
    output: FilePath,
    count: int = 200,
    *,
    model: Parser | FilePath | None = None,
    input_format: str | None = None,
    text_field: str | None = None,
    threads: int | None = None,
    encoding: str | None = None,
) -> int:
    """Write the sentences that are most worth correcting, parsed and the best first, as `lexparse select` does.

    Args:
        paths: A file, folder or ZIP archive, or several, of any size. `-` is standard input.
        output: The CoNLL-U file to write. MISC has each word's `HeadProb`, and `Doubtful=Yes` where that is low.
        count: How many sentences to choose.
        model: A parser, or anything that `load` takes; by default the starter.
        input_format: A name that `--from` takes; detected by default.
        text_field: The field of a record that has its text; by default found by its name.
        threads: How many to use; all cores by default.
        encoding: Of the input; detected by default.

    Returns:
        How many were written: fewer than `count` only if the input has no more that differ.
    """
    if count < 1:
        raise OptionError(f"the count must be 1 or more, not {count}")
    pipeline = pipeline_for(model)
    jobs = pipeline.jobs(with_reading(sources_of(paths, encoding), text_field=text_field), input_format)
    with open_output(output) as stream:
        batches = filter(None, ordered_map(partial(_scan, pipeline), jobs, threads))
        pool, counts = _draw_pool(batches, max(_LEAST_POOL, _POOL_FACTOR * count))
        chosen = list(_choose(pool, counts, count))
        stream.write(_marked(chosen))
    return len(chosen)


def _scan(pipeline: Pipeline, job: Job) -> _Scanned | None:
    batch = job.framed()[0]
    if not batch.word_count:
        return None
    parsed = pipeline.analyse(batch, ParseOptions(), confidence=True)
    assert parsed.head_probabilities is not None
    forms, starts, lengths = batch.forms, batch.offsets[:-1], np.diff(batch.offsets)
    form_classes, spellings = forms.form_classes[forms.ids], forms.keys[forms.ids, Part.WORD]
    words = np.where(form_classes == FormClass.NUMERIC, np.uint64(1), spellings)  # one number teaches what any does
    before, above = np.roll(words, 1), np.append(words, np.uint64(0))[head_indices(parsed.heads, batch.offsets)]
    before[starts] = 0
    features = np.stack([combine(0, words), combine(1, words, before), combine(2, words, above)], axis=1) % _SLOTS
    doubts = np.minimum(1 - parsed.head_probabilities, _MOST_DOUBT) + _LEAST_DOUBT
    # Where a mark or a number hangs is often in doubt, and seldom worth knowing.
    doubts[form_classes >= FormClass.NUMERIC] /= 4

    # Weighted sampling without replacement (Efraimidis and Spirakis 2006). A hash stands in for the random number,
    # so that the same input gives the same choice.
    keys = combine(np.add.reduceat(combine(spellings, np.arange(len(words)) - np.repeat(starts, lengths)), starts))
    draws = np.log((keys.astype(float) + 1) / 2.0**64) * _cost(lengths) / np.add.reduceat(doubts, starts)
    return _Scanned(parsed, features.astype(np.int32), doubts, keys, draws)


def _cost(lengths: np.ndarray | int) -> np.ndarray:
    return (_START_COST + lengths) * np.maximum(1, lengths / _EASY_LENGTH)


def _draw_pool(batches: Iterable[_Scanned], size: int) -> tuple[list[_Candidate], np.ndarray]:
    """Return at most `size` different sentences, and for each slot how many sentences have its feature."""
    pool: dict[int, _Candidate] = {}
    counts, least = np.zeros(_SLOTS, np.int64), -np.inf
    for scanned in batches:
        # Copies of a sentence, such as a footer, make its features no more useful.
        is_new = np.zeros(len(scanned.keys), bool)
        for sentence, (key, draw) in enumerate(zip(scanned.keys.tolist(), scanned.draws.tolist(), strict=True)):
            is_new[sentence] = key not in pool
            if draw > least and key not in pool:
                pool[key] = scanned.candidate(sentence)
        sentences = np.repeat(np.arange(len(is_new)), np.diff(scanned.parsed.batch.offsets))
        pairs = (sentences[:, None] * _SLOTS + scanned.features)[is_new[sentences]]
        np.add.at(counts, np.unique(pairs) % _SLOTS, 1)
        if len(pool) > 2 * size:
            pool = dict(heapq.nlargest(size, pool.items(), key=lambda item: item[1].draw))
            least = min(candidate.draw for candidate in pool.values())
    return heapq.nlargest(size, pool.values(), key=lambda candidate: candidate.draw), counts


def _choose(pool: list[_Candidate], counts: np.ndarray, count: int) -> Iterator[_Candidate]:
    """Take the best sentence `count` times. Worths only fall, so a stale one bounds the fresh one (Minoux 1978)."""
    weights = np.log(counts + _SINGLE_WEIGHT, dtype=np.float32)
    is_taken = np.zeros(len(counts), bool)

    def worth(index: int) -> float:
        features, doubts = pool[index].features, pool[index].doubts
        # A feature counts once, so that a line which repeats itself gains nothing by it.
        distinct, places = np.unique(features, return_index=True)
        gain = weights[distinct] @ doubts[places // features.shape[1]]
        novelty = 1 - _LIKENESS_COST * is_taken[features[:, _NEIGHBOURS]].mean()
        familiarity = (_SINGLE_WEIGHT + (counts[features[:, _WORD]] > 1).mean()) ** 2
        return float(gain * novelty * familiarity / _cost(len(doubts)))

    queue = [(-worth(index), index) for index in range(len(pool))]
    heapq.heapify(queue)
    for _ in range(min(count, len(pool))):
        while (fresh := (-worth(queue[0][1]), queue[0][1])) != queue[0]:
            heapq.heapreplace(queue, fresh)
        best = pool[heapq.heappop(queue)[1]]
        weights[best.features] *= _DECAY
        is_taken[best.features] = True
        yield best


def _marked(chosen: list[_Candidate]) -> bytes:
    """Join the sentences, mark their doubtful words, and drop the comments that opened documents and paragraphs."""
    if not chosen:
        return b""
    batch = batch_of_conll(_STRUCTURE_COMMENT.sub(b"", b"".join(one.conllu for one in chosen)), "<chosen>")
    is_doubtful = np.concatenate([one.probabilities for one in chosen]).round(2) < DOUBTFUL_BELOW
    notes = [
        "|".join([*(note for note in misc.split("|") if note != MARK), *[MARK] * doubtful])
        for misc, doubtful in zip(batch.column(Column.MISC), is_doubtful.tolist(), strict=True)
    ]
    return refilled(batch, {Column.MISC: filling_of(notes)}).text
