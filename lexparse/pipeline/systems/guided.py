"""The default system: a small network tags, scores arcs and prunes, and the grammar has its say in the chart."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from lexparse.arcs.candidates import Candidates
from lexparse.modelfile import Section
from lexparse.models.collins.model import CollinsModel
from lexparse.models.guide._decisions import GuideScorer, Table
from lexparse.models.guide.additions import GuideNetwork
from lexparse.models.guide.shapes import Decisions
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.tagsets.inventory import Inventory
from lexparse.pipeline.options import ParseOptions, TrainingOptions
from lexparse.pipeline.sentence_parts import part_offsets
from lexparse.pipeline.systems.base import Trained, best_trees
from lexparse.pipeline.systems.constraints import Constraints
from lexparse.search.settings import NEVER, ChartTrees, SearchSettings
from lexparse.trees.batch import Analysis, Batch, Column, Filling, Strings
from lexparse.trees.treebank import Corpus

WIDTH = 3  # the most candidate tags of a word
_NARROW_BEAMS = 0.5
_USUAL_ITEMS = 6  # of the chart, a word, for a well-trained model on prose; the search's fixed bounds suit that
_LOOSEST_LIMIT = 100.0


class GuidedSystem:
    """A guide with its grammar and lemmatizer. `System` in base.py describes the methods."""

    needs_held_out: ClassVar[bool] = True

    @staticmethod
    def train(corpus: Corpus, held_out: Sequence[Sequence[str]], options: TrainingOptions) -> Trained:
        from lexparse.pipeline.systems.guided_training import train_guided

        return train_guided(corpus, held_out, options)

    @classmethod
    def calibrate(cls, model: Section, held_out: Batch) -> None:
        from lexparse.pipeline.choices import fit_temperatures
        from lexparse.pipeline.fitting import fit_confidence, fit_narrowing, fit_product

        model.values |= {"breaks_ties": False, "work_limit": _LOOSEST_LIMIT}
        model.values |= fit_product(cls(model), held_out)
        model.values["narrowing"] = fit_narrowing(cls(model), held_out)
        # A weak model finds prose as ambiguous as a strong one finds a list of numbers. So the bound on a word's work
        # is a multiple of what this model's own prose takes.
        items = cls(model).analyse(held_out, ParseOptions()).search.items / held_out.word_count
        model.values["work_limit"] = round(min(max(items / _USUAL_ITEMS, 1), _LOOSEST_LIMIT), 1)
        model.parts["calibration"] = fit_confidence(cls(model), held_out)
        model.parts["calibration"].values |= fit_temperatures(cls(model), held_out)

    def __init__(self, section: Section) -> None:
        guide = section.parts["guide"]
        self.grammar = CollinsModel(section.parts["grammar"])
        self.inventory = Inventory(section.parts["inventory"])
        self.guide = GuideNetwork(guide)
        self.network = self.guide.network
        self.labels = labels = guide.strings("labels")
        self.table = Table(guide, self.grammar.supertags, len(self.grammar.tagset), len(self.inventory), len(labels))
        # The parts of an overlong sentence hang together by a label that claims nothing.
        self._labels, self._reattached_label = Strings.pack([*labels, "dep"]), len(labels)
        lemmas = section.parts.get("lemmas")
        self.lemmatizer = lemmas and Lemmatizer(lemmas, self.inventory)
        margin = section.number("repair_margin", 0, NEVER)
        threshold = section.number("threshold", 0, 100)
        has_phrases = self.grammar.style.has_phrases
        # The more say the grammar has, the further behind a tag or a supertag can be and still win.
        weight = section.number("grammar_weight", 0, 10)
        # Models of version 0.1.0 keep the wider beams that their calibration was fitted with.
        is_narrow = "narrowing" in section.values
        beam_factor = _NARROW_BEAMS if is_narrow else 1.0
        # A model without a limit of its own keeps the bound that it was fitted with. The first ones had none.
        old_limit = 1.0 if is_narrow or "about" in section.values else math.inf
        self.settings = SearchSettings(
            threshold=threshold,
            floor=threshold + 2.5,
            beam=9.0 if has_phrases else max(6.0, 10 * weight),
            grammar_weight=weight,
            arc_weight=1.0,
            repair_margin=margin if margin < NEVER else math.inf,
            single_root=self.grammar.style.single_root,
            needs_supertags=has_phrases,
            tag_beam=1.0 if has_phrases else beam_factor * max(1.0, 2.5 * weight),
            supertag_beam=3.0 if has_phrases else beam_factor * max(2.0, 4 * weight),
            supertag_weight=0.5 if has_phrases else 0.0,
            narrowing=section.number("narrowing", 0, threshold) if is_narrow else 0.0,
            work_limit=section.number("work_limit", 1, _LOOSEST_LIMIT) if "work_limit" in section.values else old_limit,
            breaks_ties=bool(section.values.get("breaks_ties", True)),
        )

    @property
    def phrasing(self) -> CollinsModel:
        return self.grammar

    def word_ids(self, keys: np.ndarray) -> np.ndarray:
        return self.grammar.word_ids(keys)

    def analyse(self, batch: Batch, options: ParseOptions) -> Analysis:
        """Parse a batch: read what is given, run the network, search for the trees, and fill the columns."""
        known = Constraints(batch, options, self.grammar, self.inventory, WIDTH)
        sentence_parts = part_offsets(batch, known.form_classes)
        scorer, candidates = self._run_network(batch, options, known, sentence_parts)
        analysis = best_trees(self, batch, options, scorer, sentence_parts, candidates, scorer.decisions.tags)
        self._fill_columns(analysis, batch, options, known, scorer.decisions)
        return analysis

    def tag(self, batch: Batch, options: ParseOptions) -> dict[Column, Filling]:
        known = Constraints(batch, options, self.grammar, self.inventory, WIDTH)
        scorer, _ = self._run_network(batch, options, known, part_offsets(batch, known.form_classes))
        scorer.tag_words()
        return self._tag_columns(batch, options, known, scorer.decisions)

    def analysis_of(self, batch: Batch, rows: np.ndarray) -> Analysis:
        """Make the analysis of one sentence from the rows that a `SingleParser` gave for it."""
        trees, decisions, options = ChartTrees(*rows[:3]), Decisions(*rows[3:]), ParseOptions()
        analysis = Analysis(*trees, decisions.tags, None, batch.offsets)
        known = Constraints(batch, options, self.grammar, self.inventory, WIDTH)
        self._fill_columns(analysis, batch, options, known, decisions)
        return analysis

    def _run_network(
        self, batch: Batch, options: ParseOptions, known: Constraints, sentence_parts: np.ndarray
    ) -> tuple[GuideScorer, Candidates]:
        """Encode the batch. The scorer then gives arc scores, and fills the candidates, a sentence at a time."""
        settings, shape = options.adjust(self.settings), known.tags.shape
        candidates = Candidates(
            known.words, known.form_classes, known.tags, np.zeros(shape, np.uint64), np.zeros(shape, np.float32)
        )
        encoder = self.guide.encode(batch.forms, sentence_parts)
        scorer = GuideScorer(
            encoder, self.table, candidates, settings.tag_beam, settings.supertag_beam, settings.supertag_weight
        )
        return scorer, candidates

    def _fill_columns(
        self, analysis: Analysis, batch: Batch, options: ParseOptions, known: Constraints, decisions: Decisions
    ) -> None:
        """Put the tags, lemmas and labels that the guide chose into the analysis."""
        if not self.settings.needs_supertags:
            analysis.supertags[:] = -1  # the chart skipped some, so phrases come from the dependency tree
        decisions.labels[analysis.reattached_roots] = self._reattached_label
        analysis.columns = self._tag_columns(batch, options, known, decisions)
        analysis.columns[Column.DEPREL] = Filling(self._labels, decisions.labels)

    def _tag_columns(
        self, batch: Batch, options: ParseOptions, known: Constraints, decisions: Decisions
    ) -> dict[Column, Filling]:
        """Make the columns of tags and lemmas. A word that keeps the input's tag also keeps its lemma."""
        columns = known.columns(decisions.tags, decisions.full_tags)
        if self.lemmatizer:
            full_tags = decisions.full_tags
            if options.tags != "predict":
                full_tags = np.where(known.given_tags >= 0, known.given_tags, full_tags)
                full_tags[known.keeps_tag & ~batch.is_empty(Column.LEMMA)] = -1
            columns[Column.LEMMA] = self.lemmatizer.lemmas(batch.forms, full_tags)
        return columns

    def alternative_labels(self, batch: Batch, analysis: Analysis, rows: np.ndarray) -> np.ndarray:
        return np.where(
            np.isin(rows["word"], analysis.reattached_roots) & (rows["step"] < 0), self._reattached_label, rows["label"]
        )
