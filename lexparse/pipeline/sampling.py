"""Samples of a batch's forests, laid out for the matcher. A match's probability is the share of them that have it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lexparse.io.formats.frames import Frame
from lexparse.modelfile import Section
from lexparse.patterns.trees import Layer, Trees
from lexparse.pipeline.choices import Temperatures, chosen_tags
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.systems.base import ChartSystem
from lexparse.search._sampling import SampleSearch
from lexparse.trees.batch import Analysis, Column, Filling, offsets_of

_BEST = np.uint64(1)  # the bit of sample 0


def _layer(words: np.ndarray, values: np.ndarray, masks: np.ndarray, best: np.ndarray) -> tuple[Layer, np.ndarray]:
    """Sort a sampler's rows by word, add the anchor's, and make sample 0 have each word's `best` value.

    Returns the layer, and the values of its rows but the anchor's.
    """
    word_count, best_rows = len(best), np.full(len(best), -1)
    rows = np.flatnonzero(values == best[words])
    best_rows[words[rows]] = rows
    lacking = np.flatnonzero(best_rows < 0)
    best_rows[lacking] = len(words) + np.arange(len(lacking))
    words, values = np.concatenate([words, lacking, [word_count]]), np.concatenate([values, best[lacking], [0]])
    places = np.empty(len(words), np.intp)
    places[order := np.argsort(words, kind="stable")] = np.arange(len(words))
    ordered = np.zeros((len(words), masks.shape[1]), np.uint64)
    ordered[places[: len(masks)]] = masks
    ordered[:, 0] &= ~_BEST
    ordered[places[best_rows], 0] |= _BEST
    ordered[-1] = ~np.uint64(0)
    return Layer(offsets_of(np.bincount(words)), ordered), values[order[:-1]].astype(np.int32)


def _joined(words: np.ndarray, heads: np.ndarray, analysis: Analysis, offsets: np.ndarray) -> np.ndarray:
    """Renumber the sampled heads in the later parts of overlong sentences, and join those as the best tree does."""
    parts = analysis.sentence_parts
    if len(parts) == len(offsets):
        return heads
    part_starts = parts[np.searchsorted(parts, words, "right") - 1]
    shifts = part_starts - offsets[np.searchsorted(offsets, words, "right") - 1]
    joints = np.zeros(len(analysis.heads), np.int32)  # by a part's first word: the head of its roots
    roots = np.array(analysis.reattached_roots, int)
    joints[parts[np.searchsorted(parts, roots, "right") - 1]] = analysis.heads[roots]
    return np.where(heads > 0, heads + shifts, joints[part_starts])


class Sampler:
    """Draws the samples of one model. Only a guide scores labels and tags; other systems' are taken as certain."""

    def __init__(self, system: ChartSystem, calibration: Section, temperature: float, options: ParseOptions) -> None:
        is_raw = options.probabilities == "raw"
        temperatures = Temperatures(1, 1) if is_raw else Temperatures.fitted_in(calibration) or Temperatures()
        self._system = system
        # Parsing with these finds the best trees and the samples in one pass.
        self.options = options._replace(search=partial(SampleSearch, temperature=temperature, **temperatures._asdict()))

    def trees(self, parsed: ParsedBatch, frame: Frame | None = None) -> Trees:
        """The samples of a batch, of which the first has its trees. It is parsed again unless `options` were used."""
        batch, best = parsed.batch, parsed.analysis
        sampled = best if isinstance(best.search, SampleSearch) else self._system.analyse(batch, self.options)
        arcs, labels, tags = sampled.search.samples()
        arc_heads = _joined(arcs["word"], arcs["value"], sampled, batch.offsets)
        head_layer, heads = _layer(arcs["word"], arc_heads, arcs["mask"], best.heads)
        if not len(labels):
            labels = arcs.copy()
            labels["value"] = self._labels_of(parsed, arcs["word"], arc_heads)
        label_strings, best_labels = best.columns[Column.DEPREL]
        self._relabel_joints(labels, sampled)
        label_layer, label_ids = _layer(labels["word"], labels["value"], labels["mask"], best_labels)
        fillings: dict[Column, Filling | Callable[[], Filling]] = {Column.DEPREL: Filling(label_strings, label_ids)}
        tag_layer, best_tags = None, chosen_tags(best)
        if len(tags) and best_tags is not None and self.options.tags == "predict" and not self.options.dictionary:
            tag_layer, tag_ids = _layer(tags["word"], tags["value"], tags["mask"], best_tags)
            fillings |= self._system.inventory.fillings(tag_ids)
            if lemmatizer := getattr(self._system, "lemmatizer", None):
                forms = batch.forms._replace(ids=batch.forms.ids[tag_layer.words[:-1]])
                fillings[Column.LEMMA] = partial(lemmatizer.lemmas, forms, tag_ids)
        return Trees(parsed.filled, heads, fillings, (head_layer, label_layer, tag_layer), frame)

    def _labels_of(self, parsed: ParsedBatch, words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The one label that the system gives each of these arcs."""
        offsets = parsed.batch.offsets
        rows = np.zeros(len(words), [("word", np.int32), ("governor", np.int32)])
        firsts = offsets[np.searchsorted(offsets, words, "right") - 1]
        rows["word"], rows["governor"] = words, np.where(heads > 0, firsts + heads - 1, -1)
        return self._system.alternative_labels(parsed.batch, parsed.analysis, rows)

    @staticmethod
    def _relabel_joints(labels: np.ndarray, sampled: Analysis) -> None:
        """The root of an overlong sentence's later part has no label of a root, but the one that joins it."""
        chosen = sampled.columns[Column.DEPREL].ids
        for word in sampled.reattached_roots:
            labels["value"][labels["word"] == word] = chosen[word]
