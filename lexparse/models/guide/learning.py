"""The training loop of the guide. A batch is always two shards, so any number of cores gives the same model."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from lexparse.models.guide import loops
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.network import Shard, Weights, backpropagate
from lexparse.models.guide.shapes import Size
from lexparse.trees._spelling import Part
from lexparse.trees.batch import offsets_of, ranges
from lexparse.trees.treebank import Corpus

_SHARDS = 2
_BATCH_WORDS = 500
_PEAK_RATE = 0.012
_EMBEDDING_RATE = 0.2  # against that of the other weights
_WARM_UP = 0.05
_MEAN_RATE, _SQUARE_RATE = 0.1, 0.05
_DECAY = 0.2
_LARGEST_NORM = 2.0
_LEAST_COUNT = 2  # of a feature
_MOST_FEATURES = 100_000
# The parts that all but name a word are dropped most, so that the guide learns to do without them.
_FEATURE_DROPOUT = np.array([0.12 if Part.SHAPE <= part < Part.SUFFIX + 3 else 0.42 for part in range(Part.PART_COUNT)])
_RARITY = 1  # besides, a feature seen this often is dropped half the time


class Learner:
    def __init__(self, corpus: Corpus, choices: Choices, size: Size, seed: int) -> None:
        self.corpus, self.choices, self.size = corpus, choices, size
        self._random = random = np.random.default_rng(seed)

        keys, ids, counts = np.unique(corpus.keys.ravel(), return_inverse=True, return_counts=True)
        ids = ids.reshape(corpus.keys.shape)
        kept = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts >= _LEAST_COUNT), _MOST_FEATURES)]
        rows = np.full(len(keys), -1, np.int32)
        rows[kept] = np.arange(len(kept))
        self.keys, self._features = keys[kept], rows[ids]
        self._survival = ((1 - _FEATURE_DROPOUT) * counts[ids] / (counts[ids] + _RARITY)).astype(np.float32)
        # What training saw on average is what parsing should see.
        mean_survival = np.zeros(len(keys), np.float32)
        mean_survival[ids] = 1 - _FEATURE_DROPOUT
        self._mean_survival = mean_survival[kept]

        self.embeddings = random.normal(0, 0.03, (len(kept), 2 * size.units)).astype(np.float32)
        self.weights, *self._gradients = (Weights(size, int(choices.parts.max()) + 1) for _ in range(1 + _SHARDS))
        self.weights.randomize(random)
        self._moments = np.zeros((2, len(self.weights.flat)), np.float32)
        self._row_squares = np.zeros(len(kept), np.float32)
        # Drawing masks afresh would cost as much as a layer, so they are slices of one long draw.
        longest = int(np.diff(corpus.offsets).max()) + _BATCH_WORDS
        draws = random.random(2 * size.units * (longest + 4096), np.float32)
        self._masks = (draws >= size.dropout) / np.float32(1 - size.dropout)

    def shard(self, sentences: np.ndarray, random: np.random.Generator | None = None) -> Shard:
        """With `random`, some features are dropped."""
        offsets = self.corpus.offsets
        sentences = sentences[np.argsort(offsets[sentences] - offsets[sentences + 1], kind="stable")]
        lengths = offsets[sentences + 1] - offsets[sentences]
        words = ranges(offsets[sentences], lengths)
        features = self._features[words]
        if random is not None:
            features[random.random(features.shape, np.float32) >= self._survival[words]] = -1
        return Shard(offsets_of(lengths), features, self.corpus.heads[words], self.choices.answers[words])

    def run(self, report: Callable[[float, float], None]) -> None:
        """`report` gets the share of the work that is done, and the last batch's loss a word."""
        batches = [batch for _ in range(self.size.epochs) for batch in self._batches()]
        with threadpool_limits(1), ThreadPoolExecutor(_SHARDS - 1) as pool:
            for step, batch in enumerate(batches, 1):
                jobs = [
                    partial(self._backpropagate, *job)
                    for job in zip(batch, self._random.spawn(_SHARDS), self._gradients, strict=False)
                ]
                others = [pool.submit(job) for job in jobs[1:]]
                results = [jobs[0](), *(other.result() for other in others)]
                done = step / (len(batches) + 1)
                loss = self._update(results, step, _PEAK_RATE * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)))
                report(step / len(batches), loss)
        self.embeddings *= self._mean_survival[:, None]

    def _batches(self) -> Iterator[list[np.ndarray]]:
        lengths = np.diff(self.corpus.offsets)
        order = self._random.permutation(len(lengths))
        size = min(_BATCH_WORDS, max(len(self._features) // 50, 100))
        for batch in np.split(order, np.flatnonzero(np.diff(np.cumsum(lengths[order]) // size)) + 1):
            # The long sentences in one shard and the short in the other make for the fewest steps.
            batch = batch[np.argsort(lengths[batch], kind="stable")]
            ends = np.cumsum(lengths[batch])
            cut = np.searchsorted(ends - lengths[batch] / 2, ends[-1] / 2)
            yield [sentences for sentences in (batch[:cut], batch[cut:]) if len(sentences)]

    def _backpropagate(
        self, sentences: np.ndarray, random: np.random.Generator, gradients: Weights
    ) -> tuple[Shard, float, np.ndarray]:
        def dropout(shape: tuple[int, ...]) -> np.ndarray:
            start = random.integers(len(self._masks) - math.prod(shape))
            return self._masks[start : start + math.prod(shape)].reshape(shape)

        shard = self.shard(sentences, random)
        return shard, *backpropagate(self.weights, self.embeddings, self.choices, shard, dropout, gradients)

    def _update(self, results: list[tuple[Shard, float, np.ndarray]], step: int, rate: float) -> float:
        shards, losses, by_words = zip(*results, strict=True)
        features = np.concatenate([shard.features for shard in shards])
        gradient = self._gradients[0].flat
        for other in self._gradients[1 : len(shards)]:
            gradient += other.flat
        scale = min(1 / _BATCH_WORDS, _LARGEST_NORM / (math.sqrt(gradient @ gradient) + 1e-9))
        unbiased = math.sqrt(1 - (1 - _SQUARE_RATE) ** step) / (1 - (1 - _MEAN_RATE) ** step)
        rates = np.array([scale, _MEAN_RATE, _SQUARE_RATE, rate * unbiased, rate * _DECAY], np.float32)
        loops.adam_step(self.weights.flat, gradient, *self._moments, rates)

        rows, places = np.unique(np.append(features, -1), return_inverse=True)
        by_rows = np.zeros((len(rows) - 1, self.embeddings.shape[1]), np.float32)
        runs = np.arange(0, features.size + 1, features.shape[1], dtype=np.int32)
        loops.spread_rows(np.concatenate(by_words), runs, places.astype(np.int32) - 1, by_rows)
        loops.embedding_step(self.embeddings, rows[1:], by_rows, self._row_squares, rate * _EMBEDDING_RATE)
        return sum(losses) / len(features)
