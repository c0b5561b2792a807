"""The training loop of the guide.

A batch is cut into a number of shards that does not depend on the machine. Threads take the shards, their gradients
are added in a fixed order, and so one seed gives one model on any number of cores.
"""

import hashlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from lexparse.models.guide.checkpoints import Checkpoints
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.features import Features, frequent_keys
from lexparse.models.guide.grafting import LARGEST_GROWTH, Grafter, Sentences
from lexparse.models.guide.inputs import Input
from lexparse.models.guide.network import Backpropagation, Shard, Weights, backpropagate
from lexparse.models.guide.optimizer import Optimizer
from lexparse.models.guide.recipe import Recipe, recipe_for
from lexparse.models.guide.shapes import Size
from lexparse.util.parallel import core_count
from lexparse.util.version import VERSION

_WARM_UP = 0.05  # the share of the steps in which the rate rises; it then falls to zero
_INPUT_DROPOUT, _WORD_DROPOUT = 0.2, 0.1  # of a pretrained input's values, and of all those of a word
_LEAST_DROPOUT = 0.01  # less is not worth its time
_SCORED_WORDS = 50_000  # at most, of the held-out ones

Result = TypeVar("Result")


class Start(NamedTuple):
    """A trained network to go on from. Its weights must have a row for each part of the learner's choices."""

    keys: np.ndarray  # of the features
    embeddings: np.ndarray  # [key, width], as parsing sums them
    weights: Weights


class Accuracy(NamedTuple):
    """Percentages of words, each with the head that scores best; a search for the best tree adds a little."""

    uas: float
    las: float
    tags: float


class _Masks:
    """Dropout masks. Drawing them afresh would cost as much as a layer, so they are slices of one long draw."""

    def __init__(self, random: np.random.Generator, rate: float, size: int) -> None:
        self._values = (random.random(size, np.float32) >= rate) / np.float32(1 - rate)

    def draw(self, random: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
        start = random.integers(len(self._values) - math.prod(shape))
        return self._values[start : start + math.prod(shape)].reshape(shape)


class Learner:
    """Trains a guide on examples, from random weights or from `start`. `run` does the work."""

    def __init__(
        self,
        examples: Examples,
        choices: Choices,
        size: Size,
        seed: int,
        inputs: Sequence[Input] = (),
        recipe: Recipe | None = None,
        start: Start | None = None,
    ) -> None:
        self.examples, self.choices, self.size, self.inputs, self._seed = examples, choices, size, inputs, seed
        self.recipe = recipe = recipe or recipe_for(size, examples)
        self._random = random = np.random.default_rng(seed)
        scale, input_width = recipe.regularization_scale, sum(one.width for one in inputs)

        self.keys = start.keys if start else frequent_keys(examples, recipe.most_features)
        self._features = Features(examples, self.keys, scale, recipe.recased_share)
        if start:
            self.weights, self.embeddings = start.weights, start.embeddings / self._features.mean_survival[:, None]
        else:
            self.embeddings = random.normal(0, 0.03, (len(self.keys), 2 * size.units)).astype(np.float32)
            self.weights = Weights(size, int(choices.parts.max()) + 1, input_width)
            self.weights.randomize(random)
        self._gradients = [self.weights.zeros_like() for _ in range(recipe.shards)]
        self._optimizer = Optimizer(self.weights, self.embeddings, recipe)

        # An encoder's states belong to their own sentence.
        self._grafter = Grafter(examples) if recipe.grafts and not any(one.has_context for one in inputs) else None
        longest = int(np.diff(examples.offsets).max())
        rows = (longest + recipe.batch_words) * (LARGEST_GROWTH if self._grafter else 1) + 4096
        dropout = size.dropout * scale**2
        self._masks = _Masks(random, dropout, 2 * size.units * rows) if dropout >= _LEAST_DROPOUT else None
        self._input_masks = _Masks(random, _INPUT_DROPOUT * scale, input_width * rows)

    def shard(self, sentences: np.ndarray, random: np.random.Generator | None = None) -> Shard:
        """Gather some of the examples. With `random`, subtrees are replaced, and features and inputs dropped."""
        examples, chosen = self.examples, Sentences.of(self.examples, sentences)
        if random is not None and self._grafter:
            chosen = self._grafter.grafted(chosen, random)
        words, heads, offsets = chosen.longest_first()
        features, rows = self._features.of_words(examples.forms.ids[words], offsets, random), examples.rows[words]
        pretrained = np.hstack([one.of_words(words) for one in self.inputs]) if self.inputs else None
        if random is not None and pretrained is not None:
            pretrained *= self._input_masks.draw(random, pretrained.shape)
            rate = _WORD_DROPOUT * self.recipe.regularization_scale
            pretrained *= (random.random((len(words), 1)) >= rate) / np.float32(1 - rate)
        answers = np.stack([self.choices.groups_of(rows), rows], axis=2)
        return Shard(offsets, features, heads, answers, pretrained, examples.trust[words])

    def run(self, report: Callable[[float, float], None]) -> None:
        """Train, from a checkpoint if there is one. `report` gets the share that is done and the last loss a word."""
        batches = [batch for _ in range(self.recipe.epochs) for batch in self._batches()]
        checkpoints = Checkpoints(self._digest(), self._optimizer.state)
        resumed, threads = checkpoints.restore(), min(core_count(), self.recipe.shards)
        with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:

            def run_all(jobs: list[Callable[[], Result]]) -> list[Result]:
                return list((pool.map if threads > 1 else map)(lambda job: job(), jobs))

            for step, batch in enumerate(batches, 1):
                # Spawned for the steps that are done too, so that the rest get the same numbers.
                randoms = self._random.spawn(self.recipe.shards)
                if step <= resumed:
                    continue
                shards = zip(self._shards(batch), randoms, self._gradients, strict=False)
                results = run_all([partial(self._backpropagate, *shard) for shard in shards])
                run_all(self._update(results, step, self._rate(step / (len(batches) + 1)), threads))
                checkpoints.save_if_due(step)
                words = sum(len(features) for features, _ in results)
                report(step / len(batches), sum(result.loss for _, result in results) / words)
        checkpoints.remove()
        self.embeddings *= self._features.mean_survival[:, None]

    def held_out_accuracy(self) -> Accuracy | None:
        """Score the network on the examples' held-out sentences, if there are any. Call it while `run` reports."""
        if not len(self.examples.held_out):
            return None
        held_out = self.examples.held_out
        shard = self.shard(held_out[:: 1 + (len(self.examples.heads) - self.examples.word_count) // _SCORED_WORDS])
        embeddings = self.embeddings * self._features.mean_survival[:, None]
        result = backpropagate(self.weights, embeddings, self.choices, shard, None, self.weights.zeros_like())
        heads, labels, tags = result.is_right[:, shard.heads >= 0]
        return Accuracy(*(100 * np.count_nonzero(one) / max(len(one), 1) for one in (heads, heads & labels, tags)))

    def _rate(self, done: float) -> float:
        return self.recipe.peak_rate * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))

    def _digest(self) -> str:
        """Return a name for all that the run depends on: this folder's code, the settings, the data and the start."""
        examples, identities = self.examples, [one.identity for one in self.inputs]
        settings = (VERSION, np.__version__, self.size, self.recipe, self._seed, examples.gold_words, identities)
        digest = hashlib.sha256(ascii(settings).encode() + examples.forms.text)
        for source in sorted(Path(__file__).parent.glob("*.py")):
            digest.update(source.read_bytes())
        data = (examples.forms.ids, examples.offsets, examples.heads, examples.rows, examples.trust, self.choices.parts)
        for array in (*data, self.keys, self.embeddings, self.weights.flat):
            digest.update(np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32]

    def _batches(self) -> list[np.ndarray]:
        """Shuffle the sentences of one epoch into batches."""
        examples, lengths = self.examples, np.diff(self.examples.offsets)
        again = np.tile(np.arange(examples.gold_sentences), self.recipe.gold_repeats - 1)
        order = self._random.permutation(np.append(np.arange(examples.sentence_count), again).astype(np.int32))
        return np.split(order, np.flatnonzero(np.diff(np.cumsum(lengths[order]) // self.recipe.batch_words)) + 1)

    def _shards(self, batch: np.ndarray) -> list[np.ndarray]:
        """Cut a batch into shards of equally many words. Sentences of like length together take the fewest steps."""
        lengths = self.examples.offsets[batch + 1] - self.examples.offsets[batch]
        order, count = np.argsort(-lengths, kind="stable"), self.recipe.shards
        ends = np.cumsum(lengths[order])
        cuts = np.searchsorted(ends - lengths[order] / 2, np.arange(1, count) * ends[-1] / count)
        return [sentences for sentences in np.split(batch[order], cuts) if len(sentences)]

    def _backpropagate(
        self, sentences: np.ndarray, random: np.random.Generator, gradients: Weights
    ) -> tuple[np.ndarray, Backpropagation]:
        shard, dropout = self.shard(sentences, random), partial(self._masks.draw, random) if self._masks else None
        return shard.features, backpropagate(self.weights, self.embeddings, self.choices, shard, dropout, gradients)

    def _update(
        self, results: list[tuple[np.ndarray, Backpropagation]], step: int, rate: float, threads: int
    ) -> list[Callable[[], None]]:
        """Add up the shards' gradients, and return the jobs of the optimizer's step."""
        total = self._gradients[0]
        for other in self._gradients[1 : len(results)]:
            total.flat += other.flat
        features = np.concatenate([features for features, _ in results])
        word_gradient = np.concatenate([result.word_gradient for _, result in results])
        return self._optimizer.jobs(total, features, word_gradient, step, rate, threads)
