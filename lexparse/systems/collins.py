"""The parser of Collins et al.: the grammar alone picks the tree and the tags."""

from collections.abc import Mapping, Sequence

import numpy as np

from lexparse.grammar._coarse import CoarseScorer
from lexparse.grammar._tagging import tag_posteriors
from lexparse.grammar.events import UNKNOWN_WORD
from lexparse.grammar.labels import Labeller, estimate_labels
from lexparse.grammar.lexicon import WIDTH, Lexicon, estimate_lexicon, spelling_contexts
from lexparse.grammar.model import Grammar, estimate_grammar
from lexparse.modelfile import Section, require
from lexparse.switches import Switches
from lexparse.systems.base import ALL_SIGNS, Candidates, Request, Settings, best_trees, input_tags
from lexparse.systems.pieces import join_pieces, piece_offsets
from lexparse.tagsets.inventory import Inventory, estimate_inventory
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Analysis, Batch, Column, Filling
from lexparse.trees.style import Style
from lexparse.trees.treebank import Corpus, Tag

_SETTINGS = Settings(threshold=3.0, floor=8.0, beam=6.0)
_LEAST_POSTERIOR = 0.02  # of a candidate tag, against the word's best
_COARSE_PASSES = 3
_COARSE_RATE = 0.1


def train_collins(corpus: Corpus, style: Style, switches: Switches) -> Section:
    parts = {"grammar": estimate_grammar(corpus, style, switches), "inventory": estimate_inventory(corpus.words.tags)}
    grammar = Grammar(parts["grammar"])
    words, tags = grammar.word_ids(corpus.word_keys), grammar.tagset.of_corpus(corpus)
    parts["lexicon"] = estimate_lexicon(corpus, grammar, Inventory(parts["inventory"]).ids(corpus.words.tags))
    parts["labels"] = estimate_labels(corpus, words, tags)

    weights = np.zeros(1 << min(19, (8 * len(words)).bit_length()), np.float32)
    scorer = CoarseScorer(weights, grammar.tagset, words, tags, corpus.looks)
    squares = np.full_like(weights, 0.1)
    for _ in range(_COARSE_PASSES):
        scorer.learn(corpus.offsets, corpus.heads, squares, _COARSE_RATE)
    return Section({}, {"coarse_weights": weights}, parts)


class CollinsSystem:
    def __init__(self, section: Section) -> None:
        self.grammar = Grammar(section.parts["grammar"])
        self.inventory = Inventory(section.parts["inventory"])
        self.settings = _SETTINGS._replace(single_root=self.grammar.style.single_root)
        self._lexicon = Lexicon(section.parts["lexicon"], len(self.grammar.tagset), len(self.inventory))
        self._labeller = Labeller(section.parts["labels"])
        self._coarse_weights = section.array("coarse_weights", np.float32, (None,))
        require(1 < len(self._coarse_weights) < 1 << 31, "the arc weights have the wrong size")

    def analyse(self, batch: Batch, request: Request) -> Analysis:
        forms = batch.forms
        words, looks = self.grammar.word_ids(forms.keys[:, Part.WORD])[forms.ids], forms.looks[forms.ids]
        contexts = spelling_contexts(forms.keys, forms.looks)
        tags, shares = self._lexicon.candidates(contexts)
        allowed = self._look_up(batch, request.dictionary, tags, shares)
        tags, shares = tags[forms.ids], shares[forms.ids]

        keeps_tag = np.zeros(len(words), bool)
        if request.tags != "predict":
            given = input_tags(batch, self.grammar, self.inventory)
            keeps_tag = given.is_tagged & ((request.tags == "given") | (words == UNKNOWN_WORD))
            fixed = keeps_tag & (given.reduced >= 0)
            tags[fixed, 0], tags[fixed, 1:], shares[fixed, 0] = given.reduced[fixed], -1, 1

        pieces = piece_offsets(batch.offsets, looks)
        chosen, candidates = self._candidates(words, looks, tags, shares, pieces, request.exhaustive)
        scorer = CoarseScorer(self._coarse_weights, self.grammar.tagset, words, chosen, looks)
        settings = self.settings.unpruned() if request.exhaustive else self.settings
        analysis = best_trees(self.grammar, settings, scorer, pieces, candidates)
        chosen = np.where(analysis.signs >= 0, self.grammar.signs.tags[analysis.signs], chosen)
        join_pieces(analysis, pieces, batch.offsets, settings.single_root)

        if not keeps_tag.all():
            full_tags = self._lexicon.full_tags(contexts[forms.ids], chosen)
            analysis.columns = self._tag_columns(np.where(keeps_tag, -1, full_tags), forms.ids, chosen, allowed)
        analysis.columns[Column.DEPREL] = self._labeller.label(words, chosen, analysis.heads, batch.offsets)
        return analysis

    def _look_up(
        self, batch: Batch, dictionary: Mapping[str, Sequence[str]], tags: np.ndarray, shares: np.ndarray
    ) -> dict[tuple[int, int], Tag]:
        """Give unknown forms the dictionary's tags. Returns the full tag of each form and grammar's tag."""
        allowed: dict[tuple[int, int], Tag] = {}
        if not dictionary:
            return allowed
        forms = batch.forms
        for form in np.flatnonzero(self.grammar.word_ids(forms.keys[:, Part.WORD]) == UNKNOWN_WORD).tolist():
            names = dictionary.get(batch.text[slice(*forms.spans[form])].decode().lower(), ())
            full_tags = [self.inventory.named(name) for name in names]
            reduced = self.grammar.tagset.table(full_tags)[:, forms.looks[form]].tolist()
            for tag, full_tag in zip(reduced, full_tags, strict=True):
                allowed.setdefault((form, tag), full_tag)
            if kept := sorted(set(reduced) - {-1})[:WIDTH]:
                tags[form] = kept + [-1] * (WIDTH - len(kept))
                shares[form] = self._lexicon.rare_priors[tags[form]]
        return allowed

    def _candidates(
        self,
        words: np.ndarray,
        looks: np.ndarray,
        tags: np.ndarray,
        shares: np.ndarray,
        offsets: np.ndarray,
        keeps_all: bool,
    ) -> tuple[np.ndarray, Candidates]:
        """Each word's likeliest tag, and those that the chart chooses from."""
        lexicon = self._lexicon
        width = int((tags >= 0).any(axis=0).sum())
        tags, shares = np.ascontiguousarray(tags[:, :width]), shares[:, :width]
        posteriors = tag_posteriors(offsets, tags, shares / lexicon.priors[tags], lexicon.transitions)
        likeliest = tags[np.arange(len(tags)), posteriors.argmax(axis=1)]
        if not keeps_all:
            tags[posteriors < _LEAST_POSTERIOR * posteriors.max(axis=1, keepdims=True)] = -1
        # The grammar has p(unknown word | tag). By Bayes's rule, this is p(spelling | unknown word, tag).
        scores = np.log(np.maximum(shares, 1e-9) / lexicon.rare_priors[tags]) * (words == UNKNOWN_WORD)[:, None]
        return likeliest, Candidates(words, looks, tags, np.full(tags.shape, ALL_SIGNS), scores)

    def _tag_columns(
        self, full_tags: np.ndarray, forms: np.ndarray, chosen: np.ndarray, allowed: dict[tuple[int, int], Tag]
    ) -> dict[Column, Filling]:
        extra = {tag: index for index, tag in enumerate(dict.fromkeys(allowed.values()), len(self.inventory))}
        if allowed:
            for word, key in enumerate(zip(forms.tolist(), chosen.tolist(), strict=True)):
                if full_tags[word] >= 0 and key in allowed:
                    full_tags[word] = extra[allowed[key]]
        return self.inventory.fillings(full_tags, list(extra))
