"""MST or Malt with its labeller: from tagged words to labelled trees."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lexparse.errors import OptionError, check_choice
from lexparse.modelfile import Section, require
from lexparse.models.baselines import labeller
from lexparse.models.baselines._malt import TransitionParser
from lexparse.models.baselines._mst import GraphParser
from lexparse.models.baselines.attributes import Attributes, Words
from lexparse.models.baselines.tagger import folds_of
from lexparse.models.baselines.templated import Schedule, Weights
from lexparse.models.baselines.templates import needs_other
from lexparse.models.baselines.transitions import ORACLES, oracle
from lexparse.trees.batch import offsets_of
from lexparse.trees.projectivity import lifted
from lexparse.trees.treebank import Corpus
from lexparse.util.parallel import ordered_map

SCHEDULES = {"mst": Schedule(8, 0.2, 22), "malt": Schedule(12, 0.15, 22)}
WIDEST_BEAM = 256
_STACKING_FOLDS = 3


class Design(NamedTuple):
    """The options that say which parser is trained. The model file keeps them."""

    algorithm: str
    single_root: bool
    projective: bool = False
    beam: int = 8
    oracle: str = "lazy"
    stack: str | None = None  # the algorithm whose trees are features

    def check(self) -> None:
        check_choice("parser to stack on", self.stack or self.algorithm, tuple(SCHEDULES))
        check_choice("oracle", self.oracle, ORACLES)
        if not isinstance(self.beam, int) or not 1 <= self.beam <= WIDEST_BEAM:
            raise OptionError(f"the beam holds 1 to {WIDEST_BEAM} configurations, not {self.beam}")


class Trees(NamedTuple):
    """What a parser finds for a batch, as arrays over its words."""

    heads: np.ndarray
    shares: np.ndarray  # [word, 2]: two estimates of how sure its head is
    labels: np.ndarray
    transitions: bytes  # Malt's, sentence after sentence


def _kernel(design: Design, weights: Weights, words: Words) -> GraphParser | TransitionParser:
    common = weights.features(words), words.offsets, bool(design.single_root), bool(design.projective)
    return GraphParser(*common) if design.algorithm == "mst" else TransitionParser(*common, int(design.beam))


def _beside(words: Words, heads: np.ndarray, labels: np.ndarray) -> Words:
    """Add another parser's heads and labels to the words' attributes, for stacking."""
    return words._replace(more=words.more | {"other_head": heads, "other_label": labels + 1})


class LinearParser:
    """A trained MST or Malt parser with its labeller, and the parser that it is stacked on, if any."""

    def __init__(self, section: Section, attributes: Attributes) -> None:
        self.design = Design(**section.values["design"])
        require(self.design.beam in range(1, WIDEST_BEAM + 1) and self.design.algorithm in SCHEDULES, "unknown design")
        self._weights = Weights.load(self.design.algorithm, section, attributes)
        labels = section.parts["labeller"]
        self.labeller = labeller.Labeller(labels, Weights.load("labeller", labels, attributes))
        self._other = LinearParser(section.parts["other"], attributes) if self.design.stack else None

    def parse(self, words: Words) -> Trees:
        if self._other:
            other = self._other.parse(words)
            words = _beside(words, other.heads, other.labels)
        heads, shares, transitions = _kernel(self.design, self._weights, words).run()
        return Trees(heads, shares, self.labeller.classifier(words, heads).run()[0], transitions)


class Trainer(NamedTuple):
    """Trains MST or Malt parsers on one corpus."""

    corpus: Corpus
    templates: Mapping[str, Sequence[str]]
    attributes: Attributes

    def train(self, design: Design, words: Words, sentences: np.ndarray, schedule: Schedule) -> Section:
        """Train a parser and its labeller on the `sentences` with those indices, for `LinearParser` to load."""
        parts, report = {}, schedule.report
        if design.stack:
            other = SCHEDULES[design.stack]._replace(seed=schedule.seed, report=lambda share: report(0.7 * share))
            parts["other"], words = self._stacked(design._replace(algorithm=design.stack, stack=None), words, other)
            schedule = schedule._replace(report=lambda share: report(0.3 * share))
        templates = {
            name: [text for text in texts if design.stack or not needs_other(text)]
            for name, texts in self.templates.items()
        }

        def train_arcs() -> Section:
            name = design.algorithm
            weights = Weights.untrained(name, templates[name], self.attributes, len(words.tags), schedule)
            return weights.train(_kernel(design, weights, words), sentences, self._answers(design), schedule)

        def train_labels() -> Section:
            own = labeller.SCHEDULE._replace(seed=schedule.seed)
            return labeller.train_labeller(self.corpus, words, sentences, templates["labeller"], self.attributes, own)

        arcs, parts["labeller"] = ordered_map(lambda job: job(), (train_arcs, train_labels), None)
        return Section(arcs.values | {"design": design._asdict()}, arcs.arrays, parts)

    def _answers(self, design: Design) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
        """Return what the kernel learns from: the gold heads for MST, and the oracle's transitions for Malt."""
        trees = [lifted(tree.heads) if design.projective else tree.heads for tree in self.corpus.trees]
        if design.algorithm == "mst":
            return np.concatenate(trees, dtype=np.int32)
        sequences = [oracle(heads, design.oracle) for heads in trees]
        return np.concatenate(sequences).astype(np.uint8), offsets_of([len(sequence) for sequence in sequences])

    def _stacked(self, design: Design, words: Words, schedule: Schedule) -> tuple[Section, Words]:
        """Train the parser to stack on. Also returns the words with its trees, jackknifed as the tags are."""
        step = schedule._replace(report=lambda share: schedule.report(share / (_STACKING_FOLDS + 1)))
        heads, labels = np.zeros((2, len(words.tags)), np.int32)

        def train(fold: tuple[np.ndarray, np.ndarray | None]) -> Section:
            section = self.train(design, words, fold[0], step)
            if (inside := fold[1]) is not None:
                trees = LinearParser(section, self.attributes).parse(words)
                heads[inside], labels[inside] = trees.heads[inside], trees.labels[inside]
            return section

        *_, whole = ordered_map(train, [*folds_of(words, _STACKING_FOLDS), (words.sentences, None)], None)
        return whole, _beside(words, heads, labels)
