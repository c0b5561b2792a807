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
from lexparse.search._sampling import Rows, SampleSearch
from lexparse.trees.batch import Analysis, Column, Filling


def _layer(rows: Rows, values: np.ndarray, best: np.ndarray) -> tuple[Layer, np.ndarray]:
    """Lay out rows with these values, so that sample 0 has the `best`. Returns the layer, and its rows' values."""
    starts, masks, values = rows.laid_out(values.astype(np.int32), best.astype(np.int32))
    return Layer(starts, masks), values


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
        """The samples of a batch, of which the first has its trees. It is parsed again unless `options` were used.

        Those samples can be taken only once.
        """
        batch, best = parsed.batch, parsed.analysis
        sampled = best if isinstance(best.search, SampleSearch) else self._system.analyse(batch, self.options)
        arcs, labels, tags = sampled.search.samples()
        arc_words, arc_heads = arcs.words_and_values()
        arc_heads = _joined(arc_words, arc_heads, sampled, batch.offsets)
        head_layer, heads = _layer(arcs, arc_heads, best.heads)

        label_words, label_ids = labels.words_and_values()
        if not len(label_ids):
            labels, label_words, label_ids = arcs, arc_words, self._labels_of(parsed, arc_words, arc_heads)
        label_strings, best_labels = best.columns[Column.DEPREL]
        for word in sampled.reattached_roots:  # it was labelled as a root, which it is no more
            label_ids[label_words == word] = best_labels[word]
        label_layer, label_ids = _layer(labels, label_ids, best_labels)

        fillings: dict[Column, Filling | Callable[[], Filling]] = {Column.DEPREL: Filling(label_strings, label_ids)}
        tag_layer, tag_ids, best_tags = None, tags.words_and_values()[1], chosen_tags(best)
        if len(tag_ids) and best_tags is not None and self.options.tags == "predict" and not self.options.dictionary:
            tag_layer, tag_ids = _layer(tags, tag_ids, best_tags)
            fillings |= self._system.inventory.fillings(tag_ids)
            if lemmatizer := getattr(self._system, "lemmatizer", None):
                forms = batch.forms._replace(ids=batch.forms.ids[tag_layer.words[:-1]])
                fillings[Column.LEMMA] = partial(lemmatizer.lemmas, forms, tag_ids)
        # Sampled tags replace every predicted column, so the batch need not be filled in for them.
        layers = head_layer, label_layer, tag_layer
        return Trees(parsed.filled if tag_layer is None else batch, heads, fillings, layers, frame)

    def _labels_of(self, parsed: ParsedBatch, words: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The one label that the system gives each of these arcs."""
        offsets = parsed.batch.offsets
        rows = np.zeros(len(words), [("word", np.int32), ("governor", np.int32)])
        firsts = offsets[np.searchsorted(offsets, words, "right") - 1]
        rows["word"], rows["governor"] = words, np.where(heads > 0, firsts + heads - 1, -1)
        return self._system.alternative_labels(parsed.batch, parsed.analysis, rows)
