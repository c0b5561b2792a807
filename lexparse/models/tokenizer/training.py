"""Learning a tokenizer from a treebank."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import Linear
from lexparse.models.tokenizer._segments import Field, Segmenter
from lexparse.models.tokenizer.examples import Example, examples_of, reshuffled
from lexparse.models.tokenizer.expansions import Unit, estimate_expansions
from lexparse.models.tokenizer.joining import estimate_joining
from lexparse.models.weights import stored_weights
from lexparse.trees.batch import Batch
from lexparse.trees.plain import plain
from lexparse.util._keymap import KeyMap

_MOST_BITS = 18
_MOST_TOKENS = 3_000_000  # to learn from
_MOST_TOKENS_TO_COPY = 300_000
_MOST_EXTRA_WORDS = 500_000
_EPOCHS = 10
_DROPOUT = 0.2
_COPIES = (True, False, False)  # of a treebank whose sentences often lack stops: does each drop the others too?
_TOKEN, _SENTENCE = 1, 2
_COUNT_STEPS = (1, 3, 8)  # from which a word is RARE, COMMON and FREQUENT
_LEAST_ENDS = 2
# The shares of sentences from which the treebank counts as one without capitals, and as one without stops.
_LOWER_STARTS = 0.3
_BARE_ENDS = 0.05


def _until_enough(examples: Iterable[Example]) -> Iterator[Example]:
    count = 0
    for example in examples:
        yield example
        if (count := count + len(example.tokens)) > _MOST_TOKENS:
            break


def _laid_out(examples: Iterable[Example]) -> tuple[bytes, np.ndarray, dict[int, Unit]]:
    """The plain text, what begins at each byte, and the multiword tokens by their first byte."""
    text, begins, multiwords = bytearray(), {}, {}
    for example in examples:
        text += b"\n\n" * example.begins_paragraph
        for place, token in enumerate(example.tokens):
            form, begins[len(text)] = plain(token.form), _TOKEN if place else _SENTENCE
            if token.words:
                multiwords[len(text)] = Unit(form, tuple(map(plain, token.words)), True)
            text += form.encode() + b" " * token.has_space_after
    answers = np.zeros(len(text) + 1, np.uint8)
    answers[list(begins)] = list(begins.values())
    return bytes(text), answers, multiwords


def _units(text: bytes, tokens: np.ndarray, answers: np.ndarray, multiwords: dict[int, Unit]) -> list[Unit]:
    """A treebank's token may begin inside a pretoken, where the segmenter cannot cut."""
    starts, spans = np.flatnonzero(answers), tokens[tokens[:, Field.IS_ONE_WORD] == 0][:, [Field.START, Field.END]]
    units = []
    for (start, end), (first, last) in zip(
        spans.tolist(), np.searchsorted(starts, spans + [1, 0]).tolist(), strict=True
    ):
        form = text[start:end].decode()
        if first < last:
            cuts = [start, *starts[first:last].tolist(), end]
            units.append(Unit(form, tuple(text[left:right].decode() for left, right in pairwise(cuts))))
        else:
            units.append(multiwords[start] if start in multiwords and multiwords[start].form == form else Unit(form))
    return units


def _habits(text: bytes, answers: np.ndarray) -> Section:
    """What `Segmenter` is told of the treebank: its vocabulary, and how its sentences begin and end."""
    segmenter = Segmenter(Linear.untrained(2, 0))
    segmenter.cut(text, True, False)
    keys, starts, is_lower, follows_word, after_stop = segmenter.words().T
    keys, ids = np.unique(keys, return_inverse=True)
    free, lower = (np.digitize(np.bincount(ids, flags > 0), _COUNT_STEPS) for flags in (after_stop == 0, is_lower))
    is_last = (after_stop > 0) & (np.take(answers, after_stop.astype(np.int64) + 1, mode="clip") == _SENTENCE)
    has_ended = (np.bincount(ids, is_last) >= _LEAST_ENDS) & (free >= 2)
    begins, count = answers[starts] == _SENTENCE, np.count_nonzero(answers == _SENTENCE)
    has_capital = np.array([text[at : at + 4].decode(errors="ignore")[0].isupper() for at in starts[begins].tolist()])
    values = {
        "lacks_capitals": bool(is_lower[begins].sum() > _LOWER_STARTS * count),
        "lacks_stops": bool(follows_word[begins][has_capital == 0].sum() > _BARE_ENDS * count),
    }
    return Section(values, {"keys": keys, "outcomes": (free + 4 * lower + 16 * has_ended).astype(np.int32)})


def estimate_tokenizer(batches: Iterable[Batch], extra_words: Iterable[str]) -> Section:
    extra = [plain(word) for word in islice(extra_words, _MOST_EXTRA_WORDS) if word.strip() and word.isprintable()]
    examples = list(_until_enough(examples_of(batches)))
    text, answers, multiwords = _laid_out(examples)
    model, random = Linear.untrained(min(_MOST_BITS, (4 * len(text) + 2).bit_length()), 0), np.random.default_rng(0)
    parts = {"habits": (habits := _habits(text, answers))}

    def segmenter_of(text: bytes, answers: np.ndarray) -> Segmenter:
        segmenter = Segmenter(model, KeyMap(*habits.arrays.values()), answers=answers, **habits.values)
        segmenter.cut(text, True, False)
        return segmenter

    segmenter = segmenter_of(text, answers)
    if joining := estimate_joining(segmenter, answers, extra):
        parts["joining"] = joining
    units = _units(text, segmenter.tokens(), answers, multiwords)
    parts["expansions"] = estimate_expansions(units or [Unit("_")], extra)
    epochs = _EPOCHS
    if habits.values["lacks_stops"] and sum(len(example.tokens) for example in examples) <= _MOST_TOKENS_TO_COPY:
        copies = (reshuffled(examples, seed, drops_stops) for seed, drops_stops in enumerate(_COPIES))
        text, answers, _ = _laid_out(chain(examples, *copies))
        segmenter = segmenter_of(text, answers)
        _, gaps, starts = segmenter.units()
        segmenter.join(((gaps == 0) | (answers[starts] > 0)).astype(np.uint8))
        segmenter.tokens()
        epochs //= 2
    for _ in range(epochs):
        segmenter.learn(random.permutation(segmenter.example_count).astype(np.int32), _DROPOUT)
    weights = stored_weights(model)
    return Section(weights.values, weights.arrays, parts)
