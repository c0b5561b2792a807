"""The systems mst and malt: a linear tagger, then a linear parser and labeller."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.modelfile import Section
from lexparse.models.baselines import tagger
from lexparse.models.baselines.attributes import Attributes, Words
from lexparse.models.baselines.parsers import SCHEDULES, Design, LinearParser, Trainer
from lexparse.models.baselines.templates import read_templates
from lexparse.models.collins.model import KNOWN_COUNT
from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.models.tagsets.reductions import Tagset, estimate_tagset
from lexparse.pipeline.fitting import USUAL_TEMPERATURE, calibrate
from lexparse.pipeline.options import ParseOptions, TrainingOptions
from lexparse.pipeline.sentence_parts import join_parts, part_offsets
from lexparse.pipeline.systems.base import Trained
from lexparse.pipeline.systems.constraints import trusted_tags
from lexparse.search._search import MAX_LENGTH
from lexparse.trees._spelling import Part, spell
from lexparse.trees.batch import EMPTY, Analysis, Batch, Column, Filling, Forms
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus, Tag, Tree, tags_of
from lexparse.util._keymap import KeyMap
from lexparse.util.progress import progress_bar

_TAGGER_SHARE = 0.3  # of the training time


class Findings(NamedTuple):
    """What a linear parser gathered, which an analysis holds in place of a finished Search."""

    evidence: np.ndarray  # as a MarginalSearch's
    transitions: bytes
    splits: int = 0
    items: int = 0


class TaggedWords:
    """The first half of a system: from word forms to tags and lemmas."""

    def __init__(self, section: Section) -> None:
        self.style, self.inventory = Style(**section.values["style"]), Inventory(section.parts["inventory"])
        tagset = Tagset(section.parts["tagset"], self.style, Switches().changed(section.values["switches"]))
        self.attributes = Attributes(self.inventory, tagset)
        lemmas = section.parts.get("lemmas")
        self._lemmatizer = Lemmatizer(lemmas, self.inventory) if lemmas else None

    def with_tags(self, words: Words, forms: Forms, tags: np.ndarray) -> tuple[Words, Filling | None]:
        lemmas, keys = self._lemmatizer.lemmas(forms, tags) if self._lemmatizer else None, words.keys[:, Part.WORD]
        if lemmas:
            text, bounds = lemmas.strings
            keys = spell(text, np.stack([bounds[:-1], bounds[1:]], axis=1))[0][lemmas.ids, Part.WORD]
        return words._replace(tags=tags, more={"lemma": keys}), lemmas


def without_overlong(trees: Sequence[Tree]) -> list[Tree]:
    kept = [tree for tree in trees if len(tree.heads) <= MAX_LENGTH]
    if not kept:
        raise LexparseError(f"every sentence has more than {MAX_LENGTH} words")
    if len(kept) < len(trees):
        warnings.warn(f"sentences of more than {MAX_LENGTH} words are left out: {len(trees) - len(kept)}", stacklevel=1)
    return kept


def estimate_tagging(
    corpus: Corpus,
    style: Style,
    switches: Switches,
    templates: Sequence[str],
    seed: int,
    report: Callable[[float], object],
) -> tuple[Section, TaggedWords, Words]:
    """Train a model that can tag, and also return the corpus's words with machine tags."""
    parts = {"inventory": estimate_inventory(corpus.words.tags), "tagset": estimate_tagset(corpus, style, switches)}
    if lemmas := estimate_lemmas(corpus, Inventory(parts["inventory"])):
        parts["lemmas"] = lemmas
    keys, counts = np.unique(corpus.word_keys, return_counts=True)
    values = {"style": style._asdict(), "switches": switches.recorded()}
    model = Section(values, {"vocabulary": keys[counts >= KNOWN_COUNT]}, parts)
    tagging = TaggedWords(model)
    words = Words(corpus.offsets, corpus.keys, corpus.form_classes, tagging.inventory.ids(corpus.words.tags), {})
    schedule = tagger.SCHEDULE._replace(seed=seed, report=report)
    parts["tagger"], tags = tagger.jackknife(words, templates, tagging.attributes, schedule)
    return model, tagging, tagging.with_tags(words, corpus.forms, tags)[0]


def train_linear(
    corpus: Corpus,
    style: Style,
    switches: Switches,
    design: Design,
    templates: Mapping[str, Sequence[str]],
    epochs: int | None,
    seed: int,
    report: Callable[[float], object],
) -> Section:
    model, tagging, words = estimate_tagging(
        corpus, style, switches, templates["tagger"], seed, lambda share: report(_TAGGER_SHARE * share)
    )
    schedule = SCHEDULES[design.algorithm]._replace(seed=seed, report=lambda share: report((1 - _TAGGER_SHARE) * share))
    schedule = schedule._replace(epochs=epochs or schedule.epochs)
    model.parts["parser"] = Trainer(corpus, templates, tagging.attributes).train(
        design, words, words.sentences, schedule
    )
    return model


class LinearSystem:
    needs_held_out: ClassVar[bool] = False

    @staticmethod
    def train(corpus: Corpus, held_out: Sequence[Sequence[str]], options: TrainingOptions) -> Trained:
        style, choices = options.style.for_dependencies(), dict(options.design)
        templates = read_templates(choices.pop("templates", None))
        design = Design(options.system, style.single_root, **choices)
        design.check()
        corpus = Corpus(without_overlong(corpus.trees))
        with progress_bar("Training", options.progress) as bar:
            model = train_linear(
                corpus, style, options.switches, design, templates, options.epochs, options.seed, bar.update
            )
        return Trained(model)

    @classmethod
    def calibrate(cls, model: Section, held_out: Batch) -> None:
        model.parts["calibration"] = calibrate(cls(model), held_out, USUAL_TEMPERATURE)

    def __init__(self, section: Section) -> None:
        self._tagging = TaggedWords(section)
        self.style, self.inventory = self._tagging.style, self._tagging.inventory
        self._vocabulary = KeyMap(section.array("vocabulary", np.uint64, (None,)))
        self._tagger = tagger.Tagger.load(section.parts["tagger"], self._tagging.attributes)
        self._parser = LinearParser(section.parts["parser"], self._tagging.attributes)
        self.labels = self._parser.labeller.names.unpack()

    @property
    def phrasing(self) -> Style:
        return self.style

    def word_ids(self, keys: np.ndarray) -> np.ndarray:
        return self._vocabulary.find(keys) + 1

    def tag(self, batch: Batch, options: ParseOptions) -> dict[Column, Filling]:
        return self._run_tagger(batch, options)[2]

    def _run_tagger(self, batch: Batch, options: ParseOptions) -> tuple[Words, np.ndarray, dict[Column, Filling]]:
        """Return the tagged words, how far each one's tag leads the next, and the columns of tags and lemmas."""
        batch.spell_for(self.word_ids)
        forms = batch.forms
        form_classes = forms.form_classes[forms.ids]
        sentence_parts = part_offsets(batch, form_classes)
        words = Words(sentence_parts, forms.keys[forms.ids], form_classes, np.empty(0), {})
        keeps_tag, allowed = self._constraints(batch, options)
        tags, leads = self._tagger.classifier(words, allowed).run()
        words, lemmas = self._tagging.with_tags(words, forms, tags)
        columns = self.inventory.fillings(np.where(keeps_tag, -1, tags))
        if lemmas:
            lemmas.ids[keeps_tag & ~batch.is_empty(Column.LEMMA)] = -1
            columns[Column.LEMMA] = lemmas
        return words, leads, columns

    def analyse(self, batch: Batch, options: ParseOptions) -> Analysis:
        words, leads, columns = self._run_tagger(batch, options)
        trees = self._parser.parse(words)
        heads, labels, sentence_parts = trees.heads, trees.labels, words.offsets
        findings = Findings(np.column_stack([trees.shares, leads]), trees.transitions)
        analysis = Analysis(heads, np.full_like(heads, -1), np.zeros_like(heads), words.tags, findings, sentence_parts)
        analysis.reattached_roots = join_parts(analysis, sentence_parts, batch.offsets, self.style.single_root)
        labels[analysis.reattached_roots] = self._parser.labeller.reattached_label
        analysis.columns = columns | {Column.DEPREL: Filling(self._parser.labeller.names, labels)}
        return analysis

    def _constraints(
        self, batch: Batch, options: ParseOptions
    ) -> tuple[np.ndarray, list[tuple[np.ndarray, list[int]]]]:
        """Return which words keep the input's tag, and groups of words with the tags that they may have."""
        forms, allowed, keeps_tag = batch.forms, [], np.zeros(batch.word_count, bool)
        is_unknown = self.word_ids(forms.keys[:, Part.WORD]) == 0
        for form in np.flatnonzero(is_unknown).tolist() if options.dictionary else ():
            names = options.dictionary.get(forms.text[slice(*forms.spans[form])].decode().lower(), ())
            if tags := [tag for tag in self.inventory.ids(list(map(self.inventory.named, names))).tolist() if tag >= 0]:
                allowed.append((np.flatnonzero(forms.ids == form), tags))
        if options.tags != "predict":
            ids, distinct = tags_of(batch)
            is_tagged = np.array([tag != Tag(EMPTY, EMPTY, EMPTY) for tag in distinct], bool)[ids]
            given = np.where(is_tagged, self.inventory.ids(distinct)[ids], -1)
            is_tagged = trusted_tags(batch, is_tagged, given)
            keeps_tag = is_tagged & is_unknown[forms.ids] if options.tags == "unknown" else is_tagged
            fixed = np.where(keeps_tag, given, -1)
            allowed += [(np.flatnonzero(fixed == tag), [tag]) for tag in np.unique(fixed).tolist() if tag >= 0]
        return keeps_tag, allowed
