"""What the input's tags and a user's dictionary say about the tags of a batch."""

import warnings

import numpy as np

from lexparse.models.collins.events import UNKNOWN_WORD
from lexparse.models.collins.lexicon import WIDTH
from lexparse.models.collins.model import CollinsModel
from lexparse.models.tagsets.inventory import Inventory
from lexparse.pipeline.options import ParseOptions
from lexparse.trees._spelling import FormClass, Part
from lexparse.trees.batch import EMPTY, Batch, Column, Filling
from lexparse.trees.treebank import Tag, tags_of


def trusted_tags(batch: Batch, is_tagged: np.ndarray, tags: np.ndarray) -> np.ndarray:
    """Tell which words keep the input's tag. `tags` has the model's numbers for those, or -1.

    A stray tag that the model lacks is kept. If most are like that, the input is of another tagset, and they go.
    """
    if 2 * np.count_nonzero(tags < 0) <= len(tags):
        return is_tagged
    cause = "most words have no tag that the model knows, so it chooses their tags itself"
    warnings.warn(f"{batch.source}: {cause}", stacklevel=1)
    return tags >= 0


class Constraints:
    """The tags that each word of a batch may get."""

    def __init__(
        self, batch: Batch, options: ParseOptions, grammar: CollinsModel, inventory: Inventory, width: int
    ) -> None:
        self._batch, self._grammar, self._inventory = batch, grammar, inventory
        batch.spell_for(grammar.word_ids)
        form_words = grammar.word_ids(batch.forms.keys[:, Part.WORD])
        self.words, self.form_classes = form_words[batch.forms.ids], batch.forms.form_classes[batch.forms.ids]
        # The grammar's tags that a word may have, -1 after the last. A word with none is free.
        self.tags = np.full((batch.word_count, WIDTH if options.dictionary else width), -1, np.int32)
        self.keeps_tag = np.zeros(batch.word_count, bool)
        self.given_tags = np.full(batch.word_count, -1, np.int32)  # the nearest in the inventory
        self._entries: dict[tuple[int, int], Tag] = {}  # the full tag of a form and a grammar's tag
        # With `keep`: sets of full tags, and for each word the set that agrees with its given columns, or -1.
        self._agreeing: list[tuple[int, ...]] = []
        self._agreeing_ids = np.empty(0, np.int32)
        if options.dictionary:
            self._look_up(options, np.flatnonzero(form_words == UNKNOWN_WORD))
        if options.keep:
            self._read_partial_tags()
        elif options.tags != "predict":
            self._read_tags(only_unknown=options.tags == "unknown")

    def _look_up(self, options: ParseOptions, unknown: np.ndarray) -> None:
        forms = self._batch.forms
        allowed = np.full((len(forms.spans), WIDTH), -1, np.int32)
        for form in unknown.tolist():
            names = options.dictionary.get(forms.text[slice(*forms.spans[form])].decode().lower(), ())
            full_tags = [self._inventory.named(name) for name in names]
            reduced = self._reduced(full_tags)[:, forms.form_classes[form]].tolist()
            for tag, full_tag in zip(reduced, full_tags, strict=True):
                self._entries.setdefault((form, tag), full_tag)
            kept = sorted(set(reduced) - {-1})[:WIDTH]
            allowed[form, : len(kept)] = kept
        self.tags = allowed[forms.ids]

    def _reduced(self, tags: list[Tag]) -> np.ndarray:
        """Return `Tagset.table` of the tags. One that lacks the column which the grammar reads is completed first."""
        table, full = self._grammar.tagset.table(tags), self._inventory.ids(tags)
        partial = np.flatnonzero((table[:, 0] < 0) & (full >= 0))
        table[partial] = self._grammar.tagset.table([self._inventory.tags[index] for index in full[partial]])
        return table

    def _read_tags(self, only_unknown: bool) -> None:
        ids, tags = tags_of(self._batch)
        is_tagged = np.array([tag != Tag(EMPTY, EMPTY, EMPTY) for tag in tags], bool)[ids]
        reduced = np.where(is_tagged, self._reduced(tags)[ids, self.form_classes], -1)
        is_tagged = trusted_tags(self._batch, is_tagged, reduced)
        self.keeps_tag = is_tagged & (self.words == UNKNOWN_WORD) if only_unknown else is_tagged
        self.given_tags = np.where(self.keeps_tag, self._inventory.ids(tags)[ids], -1)
        fixed = self.keeps_tag & (reduced >= 0)
        self.tags[fixed, 0], self.tags[fixed, 1:] = reduced[fixed], -1

    def _read_partial_tags(self) -> None:
        """Hold each word to the grammar's tags of those full tags that agree with the columns that it has."""
        batch, inventory = self._batch, self._inventory
        ids, tags = tags_of(batch)
        if tags == [Tag(EMPTY, EMPTY, EMPTY)]:
            return
        # In a sentence that has features, `_` on a word that is otherwise tagged in full means that it has none.
        has_features = np.logical_or.reduceat(~batch.is_empty(Column.FEATS), batch.offsets[:-1])
        is_whole = np.repeat(has_features, np.diff(batch.offsets)) & np.array([tag in inventory for tag in tags])[ids]
        self._agreeing = [*map(inventory.agreeing, tags), *((exact,) for exact in inventory.ids(tags).tolist())]
        ids = ids + len(tags) * is_whole
        self._agreeing_ids = np.where(np.array([bool(one) for one in self._agreeing])[ids], ids, -1)

        words = np.flatnonzero(self._agreeing_ids >= 0)
        cases, places = np.unique(ids[words] * len(FormClass) + self.form_classes[words], return_inverse=True)
        table, allowed = self._grammar.tagset.table(inventory.tags), np.full((len(cases), WIDTH), -1, np.int32)
        for row, case in zip(allowed, cases.tolist(), strict=True):
            agreeing, form_class = divmod(case, len(FormClass))
            reduced = list(dict.fromkeys(table[self._agreeing[agreeing], form_class].tolist()))[:WIDTH]
            row[: len(reduced)] = reduced
        missing = int((allowed >= 0).any(axis=0).sum()) - self.tags.shape[1]
        self.tags = np.pad(self.tags, ((0, 0), (0, max(missing, 0))), constant_values=-1)
        self.tags[words] = allowed[places, : self.tags.shape[1]]
        self.given_tags[words] = np.array([one[0] if one else -1 for one in self._agreeing])[ids[words]]

    def _settle_partial_tags(self, full_tags: np.ndarray) -> None:
        """Set `given_tags` to the agreeing full tag that is nearest to the system's own choice."""
        words, count = np.flatnonzero(self._agreeing_ids >= 0), len(self._inventory)
        keys = self._agreeing_ids[words].astype(np.int64) * count + np.maximum(full_tags[words], 0)
        cases, places = np.unique(keys, return_inverse=True)
        nearest = [self._inventory.nearest(case % count, self._agreeing[case // count]) for case in cases.tolist()]
        self.given_tags[words] = np.array(nearest, np.int32)[places]

    def columns(self, chosen: np.ndarray, full_tags: np.ndarray) -> dict[Column, Filling]:
        """Return the tag columns, given the grammar's tag and the system's own full tag of each word."""
        if self._agreeing:
            self._settle_partial_tags(full_tags)
            full_tags = np.where(self.given_tags >= 0, self.given_tags, full_tags)
        full_tags = np.where(self.keeps_tag, -1, full_tags)
        extra = {tag: index for index, tag in enumerate(dict.fromkeys(self._entries.values()), len(self._inventory))}
        if extra:
            for word, key in enumerate(zip(self._batch.forms.ids.tolist(), chosen.tolist(), strict=True)):
                if full_tags[word] >= 0 > self.given_tags[word] and key in self._entries:
                    full_tags[word] = extra[self._entries[key]]
        return self._inventory.fillings(full_tags, list(extra))
