"""The training loop of the guide. A batch is always two shards, so any number of cores gives the same model."""

import hashlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from lexparse.models.guide import loops
from lexparse.models.guide.checkpoints import Checkpoints
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.grafting import LARGEST_GROWTH, Grafter, Sentences
from lexparse.models.guide.inputs import Input
from lexparse.models.guide.network import Shard, Weights, backpropagate
from lexparse.models.guide.shapes import USUAL_WORDS, Size
from lexparse.trees._spelling import Part
from lexparse.util.version import VERSION

_SHARDS = 2
_BATCH_WORDS = 500
_PEAK_RATE = 0.012
_EMBEDDING_RATE = 0.2  # against that of the other weights
_WARM_UP = 0.05
_MEAN_RATE, _SQUARE_RATE = 0.1, 0.05
_DECAY = 0.2
_LARGEST_NORM = 2.0
_LEAST_COUNT, _LEAST_SILVER_COUNT = 2, 4  # of a feature in the gold sentences, or else in all
_MOST_GOLD_REPEATS = 4
_INPUT_DROPOUT, _WORD_DROPOUT = 0.2, 0.1  # of a pretrained input's values, and of all those of a word
_MOST_FEATURES = 100_000
# The parts that all but name a word are dropped most, so that the guide learns to do without them.
_FEATURE_DROPOUT = np.array([0.12 if Part.SHAPE <= part < Part.SUFFIX + 3 else 0.42 for part in range(Part.PART_COUNT)])
_RARITY = 1  # besides, a feature seen this often is dropped half the time


class _Work(NamedTuple):
    """What one thread found for its shard."""

    features: np.ndarray
    loss: float
    by_words: np.ndarray


class _Masks:
    """Dropout masks. Drawing them afresh would cost as much as a layer, so they are slices of one long draw."""

    def __init__(self, random: np.random.Generator, rate: float, size: int) -> None:
        self._values = (random.random(size, np.float32) >= rate) / np.float32(1 - rate)

    def draw(self, random: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        start = random.integers(len(self._values) - math.prod(shape))
        return self._values[start : start + math.prod(shape)].reshape(shape)


class Learner:
    def __init__(
        self, examples: Examples, choices: Choices, size: Size, seed: int, inputs: Sequence[Input] = ()
    ) -> None:
        self.examples, self.choices, self.size, self.inputs, self._seed = examples, choices, size, inputs, seed
        self._random = random = np.random.default_rng(seed)
        # Much silver keeps the guide from learning by heart, and then dropout and decay only waste its capacity.
        self._caution = min(1, max(examples.gold_words, USUAL_WORDS) / len(examples.heads)) ** 0.55
        self._choose_features()
        self.embeddings = random.normal(0, 0.03, (len(self.keys), 2 * size.units)).astype(np.float32)
        part_count, input_width = int(choices.parts.max()) + 1, sum(one.width for one in inputs)
        self.weights, *self._gradients = (Weights(size, part_count, input_width) for _ in range(1 + _SHARDS))
        self.weights.randomize(random)
        self._moments = np.zeros((2, len(self.weights.flat)), np.float32)
        self._row_squares = np.zeros(len(self.keys), np.float32)
        # Silver brings new sentences enough, and an encoder's states belong to their own sentence.
        grafts = examples.gold_words == len(examples.heads) and not any(one.has_context for one in inputs)
        self._grafter = Grafter(examples) if grafts else None
        rows = (int(np.diff(examples.offsets).max()) + _BATCH_WORDS) * (LARGEST_GROWTH if grafts else 1) + 4096
        self._masks = _Masks(random, size.dropout * self._caution**2, 2 * size.units * rows)
        self._input_masks = _Masks(random, _INPUT_DROPOUT * self._caution, input_width * rows)

    def _choose_features(self) -> None:
        forms = self.examples.forms
        keys, ids = np.unique(forms.keys.ravel(), return_inverse=True)
        ids = ids.reshape(forms.keys.shape)

        def counts_in(words: np.ndarray) -> np.ndarray:
            return np.bincount(ids.ravel(), np.repeat(np.bincount(words, minlength=len(ids)), Part.PART_COUNT))

        counts = counts_in(forms.ids)
        is_frequent = (counts_in(forms.ids[: self.examples.gold_words]) >= _LEAST_COUNT) | (
            counts >= _LEAST_SILVER_COUNT
        )
        kept = np.argsort(-counts * is_frequent, kind="stable")[: min(int(is_frequent.sum()), _MOST_FEATURES)]
        rows = np.full(len(keys), -1, np.int32)
        rows[kept] = np.arange(len(kept))
        self.keys, self._features = keys[kept], rows[ids]  # the latter, like the next, is [form, Part]
        part_survival = 1 - _FEATURE_DROPOUT * self._caution
        self._survival = (part_survival * counts[ids] / (counts[ids] + _RARITY)).astype(np.float32)
        # What training saw on average is what parsing should see.
        mean_survival = np.zeros(len(keys), np.float32)
        mean_survival[ids] = part_survival
        self._mean_survival = mean_survival[kept]

    def shard(self, sentences: np.ndarray, random: np.random.Generator | None = None) -> Shard:
        """With `random`, some subtrees are replaced, and some features and inputs dropped."""
        examples, chosen = self.examples, Sentences.of(self.examples, sentences)
        if random is not None and self._grafter:
            chosen = self._grafter.grafted(chosen, random)
        words, heads, offsets = chosen.longest_first()
        forms, rows = examples.forms.ids[words], examples.rows[words]
        features = self._features[forms]
        pretrained = np.hstack([one.of_words(words) for one in self.inputs]) if self.inputs else None
        if random is not None:
            features[random.random(features.shape, np.float32) >= self._survival[forms]] = -1
            if pretrained is not None:
                pretrained *= self._input_masks.draw(random, pretrained.shape)
                rate = _WORD_DROPOUT * self._caution
                pretrained *= (random.random((len(words), 1)) >= rate) / np.float32(1 - rate)
        answers = np.stack([self.choices.groups_of(rows), rows], axis=2)
        return Shard(offsets, features, heads, answers, pretrained)

    def run(self, report: Callable[[float, float], None]) -> None:
        """`report` gets the share of the work that is done, and the last batch's loss a word."""
        batches = [batch for _ in range(self.size.epochs) for batch in self._batches()]
        state = {"embeddings": self.embeddings, "squares": self._row_squares}
        checkpoints = Checkpoints(self._digest(), state | {"weights": self.weights.flat, "moments": self._moments})
        resumed = checkpoints.restore()
        with threadpool_limits(1), ThreadPoolExecutor(_SHARDS - 1) as pool:
            for step, batch in enumerate(batches, 1):
                randoms = self._random.spawn(_SHARDS)  # for the steps that are done too, so that the rest get the same
                if step <= resumed:
                    continue
                shards = zip(self._halves(batch), randoms, self._gradients, strict=False)
                jobs = [partial(self._backpropagate, *job) for job in shards]
                others = [pool.submit(job) for job in jobs[1:]]
                results = [jobs[0](), *(other.result() for other in others)]
                done = step / (len(batches) + 1)
                loss = self._update(results, step, _PEAK_RATE * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)))
                checkpoints.save_if_due(step)
                report(step / len(batches), loss)
        checkpoints.remove()
        self.embeddings *= self._mean_survival[:, None]

    def _digest(self) -> str:
        examples, identities = self.examples, [one.identity for one in self.inputs]
        settings = (VERSION, self.size, self._seed, examples.gold_words, identities)
        digest = hashlib.sha256(ascii(settings).encode() + examples.forms.text)
        for array in (
            examples.forms.ids,
            examples.offsets,
            examples.heads,
            examples.rows,
            self.choices.parts,
            self.keys,
        ):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32]

    def _batches(self) -> list[np.ndarray]:
        """One epoch. Among much silver the gold sentences come several times, to stay about a quarter of all."""
        examples, lengths = self.examples, np.diff(self.examples.offsets)
        silver_words = len(examples.heads) - examples.gold_words
        repeats = min(max(round(silver_words / (3 * examples.gold_words)), 1), _MOST_GOLD_REPEATS)
        again = np.tile(np.arange(examples.gold_sentences), repeats - 1)
        order = self._random.permutation(np.append(np.arange(len(lengths)), again).astype(np.int32))
        size = min(_BATCH_WORDS, max(len(examples.heads) // 50, 100))
        return np.split(order, np.flatnonzero(np.diff(np.cumsum(lengths[order]) // size)) + 1)

    def _halves(self, batch: np.ndarray) -> list[np.ndarray]:
        """The long sentences in one shard and the short in the other make for the fewest steps."""
        lengths = self.examples.offsets[batch + 1] - self.examples.offsets[batch]
        order = np.argsort(lengths, kind="stable")
        ends = np.cumsum(lengths[order])
        cut = np.searchsorted(ends - lengths[order] / 2, ends[-1] / 2)
        return [sentences for sentences in np.split(batch[order], [cut]) if len(sentences)]

    def _backpropagate(self, sentences: np.ndarray, random: np.random.Generator, gradients: Weights) -> _Work:
        shard, dropout = self.shard(sentences, random), partial(self._masks.draw, random)
        result = backpropagate(self.weights, self.embeddings, self.choices, shard, dropout, gradients)
        return _Work(shard.features, result.loss, result.by_words)

    def _update(self, results: list[_Work], step: int, rate: float) -> float:
        features = np.concatenate([work.features for work in results])
        gradient = self._gradients[0].flat
        for other in self._gradients[1 : len(results)]:
            gradient += other.flat
        scale = min(1 / _BATCH_WORDS, _LARGEST_NORM / (math.sqrt(gradient @ gradient) + 1e-9))
        unbiased = math.sqrt(1 - (1 - _SQUARE_RATE) ** step) / (1 - (1 - _MEAN_RATE) ** step)
        decay = rate * _DECAY * self._caution**1.3
        rates = np.array([scale, _MEAN_RATE, _SQUARE_RATE, rate * unbiased, decay], np.float32)
        loops.adam_step(self.weights.flat, gradient, *self._moments, rates)

        rows, places = np.unique(np.append(features, -1), return_inverse=True)
        by_rows = np.zeros((len(rows) - 1, self.embeddings.shape[1]), np.float32)
        runs = np.arange(0, features.size + 1, features.shape[1], dtype=np.int32)
        loops.spread_rows(
            np.concatenate([work.by_words for work in results]), runs, places.astype(np.int32) - 1, by_rows
        )
        loops.embedding_step(self.embeddings, rows[1:], by_rows, self._row_squares, rate * _EMBEDDING_RATE)
        return sum(work.loss for work in results) / len(features)
