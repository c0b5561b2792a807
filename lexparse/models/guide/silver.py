"""Reading the trees that a parser made, in the terms of the gold treebank."""

import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import compress

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import source_name
from lexparse.models.guide.choices import Choices
from lexparse.models.guide.examples import Passage
from lexparse.models.lemmas.counts import Use, count_lemmas
from lexparse.models.tagsets.inventory import Inventory
from lexparse.models.tagsets.reductions import Tagset
from lexparse.trees.batch import EMPTY, Batch, Column
from lexparse.trees.treebank import Tag, checked_heads, tags_of
from lexparse.util.files import FilePath

LONGEST_SENTENCE = 200  # longer ones are seldom sentences, and their cost grows with the square


class SilverReader:
    """Turns files of silver trees into passages, without the sentences that are held out or cannot be used."""

    def __init__(
        self,
        choices: Choices,
        tagset: Tagset,
        inventory: Inventory,
        single_root: bool,
        held_out: Collection[Sequence[str]],
        heads: FilePath | None,
    ) -> None:
        self._choices, self._tagset, self._inventory, self._single_root = choices, tagset, inventory, single_root
        self._held_out, self._head_choice = {tuple(words) for words in held_out}, head_choice(heads)
        self.lemmas: Counter[Use] = Counter()  # of all that has been read

    def passages(self, path: FilePath) -> Iterator[Passage]:
        """Yield the usable sentences of a file or folder. All others are reported at its end."""
        counts: Counter[str] = Counter()
        foreign: dict[str, str] = {}  # a label that the treebank lacks -> where it is first used
        for batch in read_annotated([path], None, self._head_choice):
            if batch.word_count:
                self.lemmas.update(count_lemmas(batch))
                yield self._passage(batch, counts, foreign)
        _report(source_name(path), counts, foreign)

    def _passage(self, batch: Batch, counts: Counter[str], foreign: dict[str, str]) -> Passage:
        words, heads, lengths = batch.column(Column.FORM), checked_heads(batch), np.diff(batch.offsets)
        label_ids, names = batch.interned(Column.DEPREL)
        known = self._choices.label_ids(names)
        for unknown in np.flatnonzero(known < 0).tolist():
            foreign.setdefault(names[unknown], f"{batch.source}:{batch.lines[np.argmax(label_ids == unknown)]}")
        labels, starts = known[label_ids], batch.offsets[:-1]

        sentences = zip(starts.tolist(), lengths.tolist(), strict=True)
        faults = {
            "labels": np.minimum.reduceat(labels, starts) < 0,
            "roots": (np.add.reduceat((heads == 0).astype(int), starts) > 1) & self._single_root,
            "length": lengths > LONGEST_SENTENCE,
            "held out": np.array([tuple(words[start : start + size]) in self._held_out for start, size in sentences]),
        }
        is_kept = np.ones(len(lengths), bool)
        for fault, has_it in faults.items():
            counts[fault] += int(np.count_nonzero(has_it & is_kept))
            is_kept &= ~has_it
        kept = np.repeat(is_kept, lengths)

        rows, (tag_ids, distinct) = self._rows(batch, labels), tags_of(batch)
        is_tagged = np.array([tag != Tag(EMPTY, EMPTY, EMPTY) for tag in distinct])[tag_ids]
        counts.update(
            sentences=len(lengths), kept=int(is_kept.sum()), tags=int((is_tagged & kept & (rows[:, 1] < 0)).sum())
        )
        return Passage(
            list(compress(words, kept.tolist())), lengths[is_kept], heads[kept], rows[kept], _trust(batch)[kept]
        )

    def scored(self, batch: Batch) -> Passage:
        """Return held-out trees as a passage, whole: an answer that the guide cannot give then counts as wrong."""
        rows = self._rows(batch, self._choices.label_ids(batch.column(Column.DEPREL)))
        return Passage(batch.column(Column.FORM), np.diff(batch.offsets), checked_heads(batch), rows)

    def _rows(self, batch: Batch, labels: np.ndarray) -> np.ndarray:
        tag_ids, distinct = tags_of(batch)
        full_tags, is_exact = self._full_tags(distinct)
        table = self._tagset.table([self._inventory.tags[index] for index in full_tags.tolist()])
        tags = np.where(full_tags[tag_ids] >= 0, table[tag_ids, batch.forms.form_classes[batch.forms.ids]], -1)
        # Supertags would cost more to work out than all the rest, and the gold trees teach them well enough.
        return self._choices.rows_of(labels, tags, np.where(is_exact, full_tags, -1)[tag_ids], np.full_like(tags, -1))

    def _full_tags(self, tags: list[Tag]) -> tuple[np.ndarray, np.ndarray]:
        """Return the nearest tag of the treebank for each, or -1; and whether it is the same tag."""
        ids = self._inventory.ids(tags)
        return ids, np.array(
            [self._inventory.tags[index] == tag for index, tag in zip(ids.tolist(), tags, strict=True)]
        )


def _trust(batch: Batch) -> np.ndarray:
    """Return each word's `HeadProb`, or 1 where it has none."""
    ids, texts = batch.interned(Column.MISC)
    found = [re.search(r"(?:^|\|)HeadProb=(0\.\d+)", text) for text in texts]
    return np.array([float(match[1]) if match else 1 for match in found], np.float16)[ids]


def _report(name: str, counts: Counter[str], foreign: dict[str, str]) -> None:
    examples = ", ".join(f"{label} ({place})" for label, place in list(foreign.items())[:5]) + ", …" * (
        len(foreign) > 5
    )
    causes = {
        "labels": f"have labels that the treebank lacks: {examples}",
        "roots": "have several roots, where the treebank has one",
        "length": f"have more than {LONGEST_SENTENCE} words",
    }
    reports = [
        f"{counts[fault]} of {counts['sentences']} silver sentences {cause}"
        for fault, cause in causes.items()
        if counts[fault]
    ]
    if not counts["kept"]:
        raise LexparseError(f"{name}: no silver trees to learn from" + "".join(f"; {report}" for report in reports))
    for report in reports:
        warnings.warn(f"{name}: {report}; they are left out", stacklevel=1)
    if counts["tags"]:
        cause = f"{counts['tags']} silver words have tags that the treebank lacks; only their arcs are learned"
        warnings.warn(f"{name}: {cause}", stacklevel=1)
