"""What the guide chooses among, as groups of rows in one table.

Group 0 is the labels and group 1 the grammar's tags. Then each of those tags has a group of its full
tags and a group of its supertags. Choosing within a group keeps the cost flat however many tags there are.
A row's vector is the sum of its parts' vectors, so a rare tag borrows from those that share its case.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins.model import CollinsModel
from lexparse.models.guide.examples import Passage
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import EMPTY, offsets_of
from lexparse.trees.style import is_prague_tag
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, Tag, uncrossed
from lexparse.util._keymap import KeyMap

FULL_TAG_GROUPS = 2  # + 2 * tag; the group of its supertags is the next
_MOST_ROWS = 512  # of one group; rarer values are never chosen

Row = tuple[int, list[Hashable]]  # what choosing it means, and its parts


class Guesses(NamedTuple):
    """For each word of some partial trees, which of its answers were filled in and are not to be learned."""

    heads: np.ndarray
    labels: np.ndarray
    tags: np.ndarray


class Choices(NamedTuple):
    """The table of a guide's choices, as flat arrays."""

    groups: np.ndarray  # [group + 1] -> its first row
    values: np.ndarray  # [row] -> a label, a grammar's tag, a full tag or a supertag's rank
    part_offsets: np.ndarray  # [row + 1] -> its first entry in `parts`
    parts: np.ndarray
    labels: list[str]

    def rows_of(self, labels: np.ndarray, tags: np.ndarray, full_tags: np.ndarray, ranks: np.ndarray) -> np.ndarray:
        """Return the rows, shaped [word, (label, tag, full tag, supertag)]; -1 where a value is no choice."""
        keys = self.groups_of(np.arange(len(self.values))).astype(np.int64) << 32 | self.values
        groups = np.stack([np.zeros_like(tags), np.ones_like(tags), 2 + 2 * tags, 3 + 2 * tags], axis=1)
        values = np.stack([labels, tags, full_tags, ranks], axis=1)
        rows = KeyMap(keys.view(np.uint64)).find((groups.astype(np.int64) << 32 | values).view(np.uint64))
        rows[tags < 0, 1:] = -1
        return rows

    def groups_of(self, rows: np.ndarray) -> np.ndarray:
        return (np.searchsorted(self.groups, np.maximum(rows, 0), side="right") - 1).astype(np.int32)

    def label_ids(self, labels: Sequence[str]) -> np.ndarray:
        ids = {label: index for index, label in enumerate(self.labels)}
        return np.array([ids.get(label, -1) for label in labels], np.int32)


def _tag_parts(tag: Tag) -> list[Hashable]:
    if is_prague_tag(tag):
        return [(position, letter) for position, letter in enumerate(tag.xpos) if letter != "-"]
    return [part for part in (tag.upos, tag.xpos, *tag.feats.split("|")) if part != EMPTY]


def _supertag_ranks(corpus: Corpus, grammar: CollinsModel, tags: list[int]) -> list[int]:
    supertags = grammar.supertags
    ranks = dict(
        zip(zip(supertags.tags.tolist(), supertags.spines, strict=True), supertags.ranks.tolist(), strict=True)
    )
    trees = (to_phrases(uncrossed(tree, "lift"), grammar.style, grammar.switches) for tree in corpus.trees)
    spines = [spine for tree in trees for spine in tree.spines]
    return [ranks.get(supertag, -1) for supertag in zip(tags, spines, strict=True)]


def list_choices(corpus: Corpus, grammar: CollinsModel, inventory: Inventory, base: Section | None = None) -> Choices:
    """List the choices that a corpus calls for. Those of `base`, a stored guide, come first in each group."""
    tags, supertags = grammar.tagset.of_corpus(corpus).tolist(), grammar.supertags
    full_tags = inventory.ids(corpus.words.tags).tolist()
    labels = [label for label, _ in Counter(corpus.words.labels).most_common()]
    pairs = [pair for pair, _ in Counter(zip(tags, full_tags, strict=True)).most_common()]
    if base:
        labels, pairs = [*base.strings("labels"), *labels], [*_stored_full_tags(base), *pairs]
    labels = list(dict.fromkeys(labels))[:_MOST_ROWS]
    label_ids = {label: index for index, label in enumerate(labels)}

    groups: list[list[Row]] = [
        [
            (index, [("label", part) for part in label.replace("_", ":").split(":")])
            for label, index in label_ids.items()
        ],
        [(tag, [("class", int(grammar.tagset.main_classes[tag]))]) for tag in range(1, len(grammar.tagset))],
        *([] for _ in range(2 * len(grammar.tagset))),
    ]
    for tag, full_tag in dict.fromkeys(pairs):
        if len(groups[2 + 2 * tag]) < _MOST_ROWS:
            groups[2 + 2 * tag].append((full_tag, _tag_parts(inventory.tags[full_tag])))
    for node in np.flatnonzero((supertags.ranks >= 0) & (supertags.tags > 0)):
        spine = supertags.spines[node]
        groups[3 + 2 * supertags.tags[node]].append(
            (int(supertags.ranks[node]), [("spine", spine), ("height", len(spine))])
        )

    return _numbered(groups, labels)


def _stored_full_tags(guide: Section) -> list[tuple[int, int]]:
    """Return the pairs of a grammar's tag and a full tag that a stored guide can choose."""
    groups, values = guide.arrays["groups"][FULL_TAG_GROUPS:].tolist(), guide.arrays["values"].tolist()
    spans = zip(groups[::2], groups[1::2], strict=False)
    return [(tag, full_tag) for tag, (start, end) in enumerate(spans) for full_tag in values[start:end]]


def _numbered(groups: list[list[Row]], labels: list[str]) -> Choices:
    """Lay the groups out as arrays. A row's first part is its own, which no other row has."""
    part_ids: dict[Hashable, int] = {}
    parts = [
        [part_ids.setdefault(part, len(part_ids)) for part in [("own", group, value), *shared]]
        for group, members in enumerate(groups)
        for value, shared in members
    ]
    return Choices(
        offsets_of([len(members) for members in groups]),
        np.array([value for members in groups for value, _ in members], np.int32),
        offsets_of([len(row) for row in parts]),
        np.concatenate(parts).astype(np.int32),
        labels,
    )


def gold_passage(
    corpus: Corpus, choices: Choices, grammar: CollinsModel, inventory: Inventory, guesses: Guesses | None = None
) -> Passage:
    """Return a corpus with the right row of the choices for each of its words, apart from any `guesses`."""
    tags = grammar.tagset.of_corpus(corpus)
    ranks = np.array(_supertag_ranks(corpus, grammar, tags.tolist()), np.int32)
    rows = choices.rows_of(choices.label_ids(corpus.words.labels), tags, inventory.ids(corpus.words.tags), ranks)
    passage = Passage(corpus.words.forms, np.diff(corpus.offsets), corpus.heads, rows)
    if guesses is None:
        return passage
    rows[guesses.labels | guesses.heads, 0] = rows[guesses.tags, 1:] = -1
    # A supertag rests on all the dependents of its word.
    rows[np.repeat(np.logical_or.reduceat(guesses.heads, corpus.offsets[:-1]), passage.lengths), 3] = -1
    # A guessed head stays, without any weight, since grafting needs whole trees.
    return passage._replace(trust=(~guesses.heads).astype(np.float16))
