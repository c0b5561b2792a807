"""The parser of Collins et al.: the grammar alone picks the tree and the tags."""

import math
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from lexparse.arcs.candidates import ALL_SUPERTAGS, Candidates
from lexparse.modelfile import Section, require
from lexparse.models.collins._coarse import CoarseScorer
from lexparse.models.collins._tagging import tag_posteriors
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.events import UNKNOWN_WORD
from lexparse.models.collins.labels import Labeller, estimate_labels
from lexparse.models.collins.lexicon import WIDTH, Lexicon, estimate_lexicon, spelling_contexts
from lexparse.models.collins.model import CollinsModel
from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.pipeline.options import ParseOptions, TrainingOptions
from lexparse.pipeline.sentence_parts import part_offsets
from lexparse.pipeline.systems.base import Trained, best_trees
from lexparse.pipeline.systems.constraints import Constraints
from lexparse.search.settings import SearchSettings
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Analysis, Batch, Column, Filling
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus

_SETTINGS = SearchSettings(threshold=3.0, floor=8.0, beam=6.0, tag_beam=4.0)
_COARSE_PASSES = 3
_COARSE_RATE = 0.1


def train_collins(corpus: Corpus, style: Style, switches: Switches) -> Section:
    inventory = estimate_inventory(corpus.words.tags)
    lemmas = estimate_lemmas(corpus, Inventory(inventory)) if switches.lemmas else None
    parts = {"grammar": estimate_grammar(corpus, style, switches, with_lemmas=bool(lemmas)), "inventory": inventory}
    if lemmas:
        parts["lemmas"] = lemmas
    grammar = CollinsModel(parts["grammar"])
    words, tags = grammar.word_ids(corpus.word_keys), grammar.tagset.of_corpus(corpus)
    parts["lexicon"] = estimate_lexicon(corpus, grammar, Inventory(parts["inventory"]).ids(corpus.words.tags))
    parts["labels"] = estimate_labels(corpus, words, tags)

    weights = np.zeros(1 << min(19, (8 * len(words)).bit_length()), np.float32)
    scorer = CoarseScorer(weights, grammar.tagset, words, tags, corpus.form_classes)
    squares = np.full_like(weights, 0.1)
    for _ in range(_COARSE_PASSES):
        scorer.learn(corpus.offsets, corpus.heads, squares, _COARSE_RATE)
    return Section({}, {"coarse_weights": weights}, parts)


class _Tagging(NamedTuple):
    """What the tagger found for a batch, before the chart."""

    known: Constraints
    contexts: np.ndarray  # [form] -> the lexicon's keys for its spelling
    sentence_parts: np.ndarray
    tags: np.ndarray  # [word] -> the likeliest of the grammar's tags
    candidates: Candidates
    lemmas: Filling | None


class CollinsSystem:
    needs_held_out: ClassVar[bool] = False

    @staticmethod
    def train(corpus: Corpus, held_out: Sequence[Sequence[str]], options: TrainingOptions) -> Trained:
        return Trained(train_collins(corpus, options.style, options.switches))

    @classmethod
    def calibrate(cls, model: Section, held_out: Batch) -> None:
        from lexparse.pipeline.fitting import fit_confidence

        model.parts["calibration"] = fit_confidence(cls(model), held_out)

    def __init__(self, section: Section) -> None:
        self.grammar = CollinsModel(section.parts["grammar"])
        self.inventory = Inventory(section.parts["inventory"])
        style = self.grammar.style
        # A treebank's own phrases give a tag dozens of spines, which a beam can tell apart only by looking ahead.
        self.settings = _SETTINGS._replace(single_root=style.single_root, looks_ahead=style.has_phrases)
        self._lexicon = Lexicon(section.parts["lexicon"], len(self.grammar.tagset), len(self.inventory))
        self._labeller = Labeller(section.parts["labels"])
        self._lemmatizer = Lemmatizer(section.parts["lemmas"], self.inventory) if self.grammar.lemmas else None
        self.labels = section.parts["labels"].strings("names")
        self._coarse_weights = section.array("coarse_weights", np.float32, (None,))
        require(1 < len(self._coarse_weights) < 1 << 31, "the arc weights have the wrong size")

    @property
    def phrasing(self) -> CollinsModel:
        return self.grammar

    def word_ids(self, keys: np.ndarray) -> np.ndarray:
        return self.grammar.word_ids(keys)

    def analyse(self, batch: Batch, options: ParseOptions) -> Analysis:
        tagging = self._run_tagger(batch, options)
        known = tagging.known
        scorer = CoarseScorer(self._coarse_weights, self.grammar.tagset, known.words, tagging.tags, known.form_classes)
        analysis = best_trees(self, batch, options, scorer, tagging.sentence_parts, tagging.candidates, tagging.tags)
        analysis.columns = self._tag_columns(batch, tagging, analysis.tags)
        labels = self._labeller.label(known.words, analysis.tags, analysis.heads, batch.offsets)
        analysis.columns[Column.DEPREL] = labels
        return analysis

    def tag(self, batch: Batch, options: ParseOptions) -> dict[Column, Filling]:
        tagging = self._run_tagger(batch, options)
        return self._tag_columns(batch, tagging, tagging.tags)

    def _run_tagger(self, batch: Batch, options: ParseOptions) -> _Tagging:
        """Find each word's likeliest tag and lemma, and the tags that the chart may choose from."""
        known, forms = Constraints(batch, options, self.grammar, self.inventory, WIDTH), batch.forms
        words, form_classes = known.words, known.form_classes
        contexts = spelling_contexts(forms.keys, forms.form_classes)
        tags, shares = (table[forms.ids] for table in self._lexicon.candidates(contexts))
        fixed = known.tags[:, 0] >= 0
        tags[fixed], shares[fixed] = known.tags[fixed], self._lexicon.rare_priors[known.tags[fixed]]

        settings = options.adjust(self.settings)
        sentence_parts = part_offsets(batch, form_classes)
        chosen, candidates = self._candidates(words, form_classes, tags, shares, sentence_parts, settings.tag_beam)
        lemmas = None
        if self._lemmatizer and self.grammar.lemmas:
            # A word has one lemma in the chart, that of its likeliest tag.
            full_tags = self._lexicon.full_tags(contexts[forms.ids], chosen)
            full_tags = np.where(known.given_tags >= 0, known.given_tags, np.maximum(full_tags, 0))
            lemmas = self._lemmatizer.lemmas(forms, full_tags)
            ids = self.grammar.lemmas.ids(lemmas)
            scores = candidates.scores + self.grammar.lemmas.form_scores(candidates.tags, ids, words)
            candidates = candidates._replace(words=ids, scores=scores)
        return _Tagging(known, contexts, sentence_parts, chosen, candidates, lemmas)

    def _tag_columns(self, batch: Batch, tagging: _Tagging, tags: np.ndarray) -> dict[Column, Filling]:
        """Make the columns of tags and lemmas, given the grammar's tag of each word."""
        known, lemmas, columns = tagging.known, tagging.lemmas, {}
        if not known.keeps_tag.all():
            columns = known.columns(tags, self._lexicon.full_tags(tagging.contexts[batch.forms.ids], tags))
        if lemmas:
            lemmas.ids[known.keeps_tag & ~batch.is_empty(Column.LEMMA)] = -1
            columns[Column.LEMMA] = lemmas
        return columns

    def alternative_labels(self, batch: Batch, analysis: Analysis, rows: np.ndarray) -> np.ndarray:
        words = self.grammar.word_ids(batch.forms.keys[:, Part.WORD])[batch.forms.ids]
        arcs = (rows["word"], rows["governor"])
        return self._labeller.label(words, analysis.tags, analysis.heads, batch.offsets, arcs).ids

    def _candidates(
        self,
        words: np.ndarray,
        form_classes: np.ndarray,
        tags: np.ndarray,
        shares: np.ndarray,
        offsets: np.ndarray,
        tag_beam: float,
    ) -> tuple[np.ndarray, Candidates]:
        """Return each word's likeliest tag, and those that the chart chooses from."""
        lexicon = self._lexicon
        width = int((tags >= 0).any(axis=0).sum())
        tags, shares = np.ascontiguousarray(tags[:, :width]), shares[:, :width]
        posteriors = tag_posteriors(offsets, tags, shares / lexicon.priors[tags], lexicon.transitions)
        likeliest = tags[np.arange(len(tags)), posteriors.argmax(axis=1)]
        tags[posteriors < math.exp(-tag_beam) * posteriors.max(axis=1, keepdims=True)] = -1
        # The grammar has p(unknown word | tag). By Bayes's rule, this is p(spelling | unknown word, tag).
        scores = np.log(np.maximum(shares, 1e-9) / lexicon.rare_priors[tags]) * (words == UNKNOWN_WORD)[:, None]
        return likeliest, Candidates(words, form_classes, tags, np.full(tags.shape, ALL_SUPERTAGS), scores)
