"""Learning a tokenizer from a treebank and from silver trees, and adapting one to new trees."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models._linear import MAX_WIDTH, Linear
from lexparse.models.tokenizer._recurrent import Setting
from lexparse.models.tokenizer._segments import Field, Segmenter
from lexparse.models.tokenizer._usage import Usage
from lexparse.models.tokenizer.expansions import Unit, adapted_expansions, estimate_expansions
from lexparse.models.tokenizer.habits import usage_of
from lexparse.models.tokenizer.joining import estimate_joining
from lexparse.models.tokenizer.network_training import FOR_LITTLE_TEXT, FOR_MUCH_TEXT, Lesson, train_network
from lexparse.models.tokenizer.samples import PARAGRAPH, SENTENCE, Sample, sample_of
from lexparse.models.tokenizer.vocabulary import adapted_habits, estimate_habits
from lexparse.models.weights import loaded_weights, stored_weights
from lexparse.trees.batch import Batch
from lexparse.trees.plain import plain

_MOST_BITS = 18
_MOST_EXTRA_WORDS = 500_000
# In tokens:
_MOST_GOLD = 3_000_000
_MOST_SILVER = 30_000_000
_MOST_TO_COPY = 300_000
_ENOUGH_GOLD = 100_000  # with less, silver makes up the difference where tokens end
_LEAST_FOR_NETWORK = 8_000
_GOLD_LESSONS = 900_000  # of each of the three kinds
_SILVER_LESSONS = 6_000_000
_MUCH_TEXT = 1_000_000
_PIECE = 500_000

_EPOCHS = 10
_MOST_TOKENS_SEEN = 10_000_000  # over all epochs
_MOST_NETWORK_PASSES = 6
_DROPOUT = 0.2
_LEAST_UNMARKED = 0.02  # of the sentences; with fewer that end without a mark, the weights need no second opinion
_SURE_MARK = 0.7  # the share of its uses in which a treebank's commonest final mark ends the sentence


class _Manner(NamedTuple):
    """How to learn the ends of sentences. The last three are the network's settings; see `Segmenter.decide`."""

    epochs: int
    copies: tuple[float, ...]  # of the text in another order, each with the share of its stops that is dropped
    doubt: float
    vote: float
    threshold: float


_WITH_STOPS = _Manner(_EPOCHS, (), 0.4, 0.2, 0.0)
_WITHOUT_STOPS = _Manner(5, (1.0, 0.0, 0.0), 0.3, 0.05, 0.0)
# Where even the marks often mislead, more training learns noise, and a cut in doubt is better than none.
_WITH_UNSURE_MARKS = _Manner(2, (0.3,), 0.4, 0.05, -3.0)
_BARE_THRESHOLD = -0.5  # the log odds above which unpunctuated text is cut


def _manner_of(gold: Sample, habits: Section) -> _Manner:
    if not habits.values["lacks_stops"]:
        return _WITH_STOPS
    is_mark = gold.where(lambda form: not form[-1].isalnum())
    ends = np.bincount(gold.ids, is_mark & np.roll(gold.begins >= SENTENCE, -1))
    is_unsure = 0 < ends.max() < _SURE_MARK * np.count_nonzero(gold.ids == ends.argmax())
    return _WITH_UNSURE_MARKS if is_unsure else _WITHOUT_STOPS


def _segmenter(model: Linear, usage: Usage, sample: Sample) -> tuple[Segmenter, bytes, np.ndarray, np.ndarray]:
    """Cut a sample's text as the sample does, gathering examples. Also return what `laid_out` does."""
    text, answers, starts = sample.laid_out()
    segmenter = Segmenter(model, usage, answers=answers)
    segmenter.cut(text, True, False)
    return segmenter, text, answers, starts


def _joined_segmenter(model: Linear, usage: Usage, sample: Sample) -> tuple[Segmenter, bytes, np.ndarray, np.ndarray]:
    """Cut a sample's text as `_segmenter` does, and join the units that make one token."""
    segmenter, text, answers, starts = _segmenter(model, usage, sample)
    _, gaps, firsts = segmenter.units()
    segmenter.join(((gaps == 0) | (answers[firsts] > 0)).astype(np.uint8))
    return segmenter, text, answers, starts


def _units(sample: Sample, text: bytes, starts: np.ndarray, tokens: np.ndarray) -> Counter[Unit]:
    """Count the segmenter's tokens with their words. A treebank's token may begin where the segmenter cannot cut."""
    spans = tokens[tokens[:, Field.IS_ONE_WORD] == 0][:, [Field.START, Field.END]]
    firsts, lasts = np.searchsorted(starts, spans + [1, 0]).T
    ids, sizes = sample.ids[firsts - 1], np.array([len(unit.form.encode()) for unit in sample.units], np.int32)
    agrees = (starts[firsts - 1] == spans[:, 0]) & (sizes[ids] == spans[:, 1] - spans[:, 0])
    units: Counter[Unit] = Counter()
    for unit, count in Counter(ids[agrees].tolist()).items():
        units[sample.units[unit]] += count
    for start, end, first, last in np.column_stack([spans, firsts, lasts])[~agrees].tolist():
        words = [text[left:right].decode() for left, right in pairwise([start, *starts[first:last].tolist(), end])]
        units[Unit(text[start:end].decode(), tuple(words) if first < last else ())] += 1
    return units


def _fit(segmenter: Segmenter, epochs: int, random: np.random.Generator) -> None:
    for _ in range(epochs):
        segmenter.learn(random.permutation(segmenter.example_count).astype(np.int32), _DROPOUT)


def _lessons(sample: Sample, usage: Usage, setting: Setting, bits: int) -> Iterator[Lesson]:
    for piece in sample.pieces(_PIECE):
        segmenter, _, answers, starts = _joined_segmenter(Linear.untrained(2, 0), usage, piece)
        rows, firsts, begins_paragraph = segmenter.network_inputs(setting, bits)
        roles = piece.roles[np.searchsorted(starts, firsts, "right") - 1]
        yield Lesson(rows, begins_paragraph, answers[firsts] == SENTENCE, roles)


def _rearranged(sample: Sample, level: int, random: np.random.Generator) -> Sample:
    """Give sentences or paragraphs new neighbours, and take the stops or the capitals from some."""
    mixed = sample.shuffled(level, random).run_together(0.7, random).without_stops(0.3, random)
    return mixed.respelled(str.lower, mixed.chosen(PARAGRAPH, 0.15, random))


def _network(
    gold: Sample, silver: Sample, habits: Section, silver_lessons: int, random: np.random.Generator
) -> Section:
    """Train on the gold text as written, and on both samples rearranged and without punctuation."""
    usage, bits = usage_of(habits), min(15, (len(gold) + len(silver)).bit_length() - 2)
    passes = int(np.clip(_GOLD_LESSONS // len(gold), 1, _MOST_NETWORK_PASSES))
    is_unmarked = np.roll(gold.where(lambda form: form[-1].isalnum()), 1)[gold.begins == SENTENCE]
    has_doubts = is_unmarked.sum() > _LEAST_UNMARKED * len(is_unmarked)
    plan = [(gold, Setting.AS_WRITTEN, passes)] if has_doubts else []
    for _ in range(passes):
        some = gold.some(_GOLD_LESSONS, random)
        if has_doubts:
            plan.append((_rearranged(some, SENTENCE, random), Setting.REARRANGED, 1))
        if not (has_doubts and habits.values["lacks_stops"]):
            plan.append((some.run_together(0.3, random).unpunctuated(random), Setting.UNPUNCTUATED, 1))
    if len(silver):
        passes = int(np.clip(round(silver_lessons / len(silver)), 1, _MOST_NETWORK_PASSES))
        bare = silver.some(silver_lessons, random).run_together(0.5, random).unpunctuated(random)
        plan.append((bare, Setting.UNPUNCTUATED, passes))
        if has_doubts:
            plan.append(
                (_rearranged(silver.some(silver_lessons // 5, random), PARAGRAPH, random), Setting.REARRANGED, 1)
            )
    lessons = [(one, times) for sample, setting, times in plan for one in _lessons(sample, usage, setting, bits)]
    recipe = FOR_MUCH_TEXT if len(gold) + len(silver) > _MUCH_TEXT else FOR_LITTLE_TEXT
    network = train_network(lessons, bits, recipe, random)
    _, _, doubt, vote, threshold = _manner_of(gold, habits)
    network.values |= {"doubt": doubt if has_doubts else 0, "vote": vote, "threshold": threshold}
    network.values["bare_threshold"] = _BARE_THRESHOLD
    return network


def estimate_tokenizer(batches: Iterable[Batch], extra_words: Iterable[str], silver: Iterable[Batch]) -> Section:
    roles: dict[str, int] = {}
    samples = sample_of(batches, _MOST_GOLD, roles), sample_of(silver, _MOST_SILVER, roles)
    extra = [plain(word) for word in islice(extra_words, _MOST_EXTRA_WORDS) if word.strip() and word.isprintable()]
    return estimate_from_samples(*samples, extra)


def estimate_from_samples(
    gold: Sample, silver: Sample, extra_words: Sequence[str] = (), silver_lessons: int = _SILVER_LESSONS
) -> Section:
    """Learn a tokenizer, whose network reads about `silver_lessons` silver tokens.

    Silver text was split by a model, with that model's faults. So it teaches how words are used and what a clause
    looks like, but where tokens and punctuated sentences end only if there is too little gold.
    """
    random = np.random.default_rng(0)
    habits = estimate_habits(gold if len(gold) else silver, silver)
    if len(silver) and len(gold) < _ENOUGH_GOLD:
        gold += silver.some(3 * (_ENOUGH_GOLD - len(gold)), random)
    parts, usage = {"habits": habits}, usage_of(habits)
    model = Linear.untrained(min(_MOST_BITS, (20 * len(gold) + 2).bit_length()), 0)
    segmenter, text, answers, starts = _segmenter(model, usage, gold)
    if joining := estimate_joining(segmenter, answers, extra_words):
        parts["joining"] = joining
    units = _units(gold, text, starts, segmenter.tokens())
    parts["expansions"] = estimate_expansions(units or {Unit("_"): 1}, extra_words)
    manner = _manner_of(gold, habits)
    if manner.copies and len(gold) <= _MOST_TO_COPY:
        copies = (gold.shuffled(SENTENCE, random).run_together(1, random) for _ in manner.copies)
        stripped = [copy.without_stops(share, random) for copy, share in zip(copies, manner.copies, strict=True)]
        segmenter = _joined_segmenter(model, usage, sum(stripped, gold))[0]
        segmenter.tokens()
    _fit(segmenter, min(manner.epochs, max(3, _MOST_TOKENS_SEEN // (len(gold) + 1))), random)
    del segmenter
    if len(gold) >= _LEAST_FOR_NETWORK:
        parts["network"] = _network(gold, silver, habits, silver_lessons, random)
    weights = stored_weights(model)
    return Section(weights.values, weights.arrays, parts)


def refitted(base: Section, sample: Sample, epochs: int = _EPOCHS) -> Section:
    """Go on from the stored weights, which change only where the sample finds them wrong or unsure."""
    stored, parts = loaded_weights(base).array, dict(base.parts)
    model = Linear.untrained((len(stored) - MAX_WIDTH).bit_length() - 1, 0)
    model.array[:] = stored
    make = _joined_segmenter if "joining" in parts else _segmenter
    segmenter, text, _, starts = make(model, usage_of(parts.get("habits")), sample)
    parts["expansions"] = adapted_expansions(parts["expansions"], _units(sample, text, starts, segmenter.tokens()))
    _fit(segmenter, epochs, np.random.default_rng(0))
    weights = stored_weights(model)
    return Section(weights.values, weights.arrays, parts)


def adapted_tokenizer(base: Section, batches: Iterable[Batch]) -> Section:
    """Learn new words, multiword tokens and ends from new trees. The network, and the joining of units, stay."""
    sample, parts = sample_of(batches, _MOST_GOLD, {}), dict(base.parts)
    if not len(sample):
        return base
    if "habits" in parts:
        parts["habits"] = adapted_habits(parts["habits"], sample)
    # Trees that were picked one by one show nothing of how unmarked sentences follow each other.
    if not (parts.get("habits") and parts["habits"].values["lacks_stops"]):
        follows_word = np.roll(sample.where(lambda form: form[-1].isalnum()), 1)
        sample.begins[follows_word & (sample.begins == SENTENCE)] = PARAGRAPH
    return refitted(Section(base.values, base.arrays, parts), sample)
