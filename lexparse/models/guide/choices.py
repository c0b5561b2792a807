"""What the guide chooses among, as groups of rows in one table.

Group 0 is the labels and group 1 the grammar's tags. Then each of those tags has a group of its full
tags and a group of its supertags. Choosing within a group keeps the cost flat however many tags there are.
A row's vector is the sum of its parts' vectors, so a rare tag borrows from those that share its case.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from lexparse.models.collins.model import CollinsModel
from lexparse.models.tagsets.inventory import Inventory
from lexparse.trees.batch import EMPTY, offsets_of
from lexparse.trees.style import is_prague_tag
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, Tag, uncrossed

_MOST_ROWS = 512  # of one group; rarer values are never chosen

Row = tuple[int, list[Hashable]]  # what choosing it means, and its parts


class Choices(NamedTuple):
    groups: np.ndarray  # [group + 1] -> its first row
    values: np.ndarray  # [row] -> a label, a grammar's tag, a full tag or a supertag's rank
    part_offsets: np.ndarray  # [row + 1] -> its first entry in `parts`
    parts: np.ndarray
    answers: np.ndarray  # [word, (label, tag, full tag, supertag), (group, row or -1)]
    labels: list[str]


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


def list_choices(corpus: Corpus, grammar: CollinsModel, inventory: Inventory) -> Choices:
    tags, supertags = grammar.tagset.of_corpus(corpus).tolist(), grammar.supertags
    full_tags = inventory.ids(corpus.words.tags).tolist()
    labels = [label for label, _ in Counter(corpus.words.labels).most_common(_MOST_ROWS)]
    label_ids = {label: index for index, label in enumerate(labels)}

    groups: list[list[Row]] = [
        [
            (index, [("label", part) for part in label.replace("_", ":").split(":")])
            for label, index in label_ids.items()
        ],
        [(tag, [("class", int(grammar.tagset.main_classes[tag]))]) for tag in range(1, len(grammar.tagset))],
        *([] for _ in range(2 * len(grammar.tagset))),
    ]
    for (tag, full_tag), _ in Counter(zip(tags, full_tags, strict=True)).most_common():
        if len(groups[2 + 2 * tag]) < _MOST_ROWS:
            groups[2 + 2 * tag].append((full_tag, _tag_parts(inventory.tags[full_tag])))
    for node in np.flatnonzero((supertags.ranks >= 0) & (supertags.tags > 0)):
        spine = supertags.spines[node]
        groups[3 + 2 * supertags.tags[node]].append(
            (int(supertags.ranks[node]), [("spine", spine), ("height", len(spine))])
        )

    questions = [
        ([0] * len(tags), [label_ids.get(label, -1) for label in corpus.words.labels]),
        ([1] * len(tags), tags),
        ([2 + 2 * tag for tag in tags], full_tags),
        ([3 + 2 * tag for tag in tags], _supertag_ranks(corpus, grammar, tags)),
    ]
    return _numbered(groups, questions, labels)


def _numbered(groups: list[list[Row]], questions: Sequence[tuple[list[int], list[int]]], labels: list[str]) -> Choices:
    rows: dict[tuple[int, int], int] = {}
    part_ids: dict[Hashable, int] = {}
    parts = []
    for group, members in enumerate(groups):
        for value, shared in members:
            rows[group, value] = len(rows)
            parts.append([part_ids.setdefault(part, len(part_ids)) for part in [("own", group, value), *shared]])
    answers = [[asked, [rows.get(key, -1) for key in zip(asked, values, strict=True)]] for asked, values in questions]
    return Choices(
        offsets_of([len(members) for members in groups]),
        np.array([value for _, value in rows], np.int32),
        offsets_of([len(row) for row in parts]),
        np.concatenate(parts).astype(np.int32),
        np.ascontiguousarray(np.array(answers, np.int32).transpose(2, 0, 1)),
        labels,
    )
