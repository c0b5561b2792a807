"""Tokenized text as arrays over its tokens, and the ways in which training varies it.

A token takes seven bytes, so that millions fit in memory, and a variation is a few array operations.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lexparse.models.tokenizer.examples import examples_of
from lexparse.models.tokenizer.expansions import Unit
from lexparse.trees.batch import Batch, Strings, offsets_of, ranges
from lexparse.trees.plain import plain

TOKEN, SENTENCE, PARAGRAPH = 1, 2, 3  # the most that begins with a token
ROLES = 32  # the commonest roles have a number of their own, and the last number is for all others
_SPOKEN_MARKS = "$%&+=@€£"


@dataclass
class Sample:
    units: list[Unit]  # the distinct tokens, in their plain spelling
    ids: np.ndarray  # [token] -> unit
    begins: np.ndarray  # [token] -> TOKEN, SENTENCE or PARAGRAPH
    has_space: np.ndarray  # [token] -> whether a space follows
    roles: np.ndarray  # [token] -> its tag and relation, below ROLES

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, tokens: np.ndarray | slice) -> "Sample":
        return Sample(self.units, self.ids[tokens], self.begins[tokens], self.has_space[tokens], self.roles[tokens])

    def __add__(self, other: "Sample") -> "Sample":
        is_shared = other.units is self.units
        return Sample(
            self.units if is_shared else self.units + other.units,
            np.append(self.ids, other.ids + (0 if is_shared else len(self.units))),
            *(np.append(getattr(self, name), getattr(other, name)) for name in ("begins", "has_space", "roles")),
        )

    def laid_out(self) -> tuple[bytes, np.ndarray, np.ndarray]:
        """Return the text, what begins at each of its bytes (TOKEN, SENTENCE or 0), and each token's first byte."""
        used, ids = np.unique(self.ids, return_inverse=True)
        forms, bounds = Strings.pack([self.units[unit].form for unit in used.tolist()])
        lengths, breaks = np.diff(bounds)[ids], 2 * (self.begins == PARAGRAPH)
        offsets = offsets_of(breaks + lengths + self.has_space)
        starts, text = offsets[:-1] + breaks, np.full(offsets[-1], ord(" "), np.uint8)
        text[ranges(offsets[:-1], breaks)] = ord("\n")
        text[ranges(starts, lengths)] = np.frombuffer(forms, np.uint8)[ranges(bounds[ids], lengths)]
        answers = np.zeros(len(text) + 1, np.uint8)
        answers[starts] = np.minimum(self.begins, SENTENCE)
        return text.tobytes(), answers, starts

    def pieces(self, size: int) -> Iterator["Sample"]:
        """Cut it between sentences into parts of about `size` tokens."""
        starts = np.append(np.flatnonzero(self.begins >= SENTENCE), len(self))
        cuts = np.unique(np.append(starts[np.searchsorted(starts, np.arange(0, len(self), size))], len(self)))
        return (self[start:end] for start, end in pairwise(cuts.tolist()))

    def shuffled(self, level: int, random: np.random.Generator, most: int | None = None) -> "Sample":
        """Put its sentences or paragraphs in a random order, and keep about `most` tokens of them."""
        starts = np.union1d(np.flatnonzero(self.begins >= level), [0]).astype(np.int32)
        order = random.permutation(len(starts))
        lengths = np.diff(starts, append=len(self))[order]
        count = None if most is None else int(np.searchsorted(np.cumsum(lengths), most)) + 1
        return self[ranges(starts[order][:count], lengths[:count])]

    def some(self, most: int, random: np.random.Generator) -> "Sample":
        """Choose about `most` tokens from all over it, in whole paragraphs if it marks enough of those."""
        if len(self) <= most:
            return self
        has_paragraphs = 1000 * np.count_nonzero(self.begins == PARAGRAPH) > len(self)
        return self.shuffled(PARAGRAPH if has_paragraphs else SENTENCE, random, most)

    def chosen(self, level: int, share: float, random: np.random.Generator) -> np.ndarray:
        """Pick a share of the sentences or paragraphs, and return a mask over the tokens."""
        owners = np.cumsum(self.begins >= level)
        return (random.random(len(self) + 1) < share)[owners]

    def run_together(self, share: float, random: np.random.Generator) -> "Sample":
        """Remove a share of the breaks between paragraphs."""
        joins = (self.begins == PARAGRAPH) & (random.random(len(self)) < share)
        has_space = self.has_space | np.roll(joins, -1)
        return replace(self, begins=np.where(joins, np.uint8(SENTENCE), self.begins), has_space=has_space)

    def respelled(self, change: Callable[[str], str], where: np.ndarray) -> "Sample":
        """Change the forms of the tokens in the mask `where`."""
        used, inverse = np.unique(self.ids[where], return_inverse=True)
        forms = [self.units[unit].form for unit in used.tolist()]
        ids = self.ids.copy()
        ids[where] = len(self.units) + inverse
        return replace(self, units=self.units + [Unit(change(form) or form) for form in forms], ids=ids)

    def without(self, drops: np.ndarray) -> "Sample":
        """Leave out the tokens in the mask `drops`. A space takes their place, and what they began begins later."""
        kept = np.flatnonzero(~drops)
        if not len(kept):
            return self
        rest, firsts = self[kept], np.append(0, kept[:-1] + 1)
        rest.begins = np.maximum.reduceat(self.begins[: kept[-1] + 1], firsts)
        rest.has_space |= np.append(drops, False)[kept + 1]
        return rest

    def where(self, test: Callable[[str], bool]) -> np.ndarray:
        """Return a mask of the tokens whose form passes the test."""
        passes, used = np.zeros(len(self.units), bool), np.flatnonzero(np.bincount(self.ids))
        passes[used] = [test(self.units[unit].form) for unit in used.tolist()]
        return passes[self.ids]

    def without_stops(self, share: float, random: np.random.Generator) -> "Sample":
        """Drop the final mark of a share of the sentences."""
        is_last = np.roll(self.begins >= SENTENCE, -1) & (self.begins == TOKEN)
        return self.without(is_last & self.where(lambda form: form in ".?!") & self.chosen(SENTENCE, share, random))

    def unpunctuated(self, random: np.random.Generator) -> "Sample":
        """Drop all punctuation, as a transcript does. Some paragraphs lose their hyphens and apostrophes too."""
        is_thorough = self.chosen(PARAGRAPH, 0.3, random)
        is_mark = self.where(lambda form: form not in _SPOKEN_MARKS and not any(map(str.isalnum, form)))
        is_hyphen = self.where("-".__eq__) & ~self.has_space & ~np.roll(self.has_space, 1)
        has_marks = self.where(lambda form: "'" in form) & is_thorough | self.where(lambda form: form[-1] == ".")
        bare = self.respelled(lambda form: form.replace("'", "").rstrip("."), has_marks)
        return bare.without(is_mark & (is_thorough | ~is_hyphen))


def sample_of(batches: Iterable[Batch], most: int, roles: dict[str, int]) -> Sample:
    """Collect about `most` tokens to train the tokenizer on. `roles` numbers the roles; if empty, it is filled."""
    numbers: dict[tuple[str, ...], int] = {}
    own_roles: dict[str, int] = {}
    ids, role_ids, begins, has_space = array("i"), array("i"), bytearray(), bytearray()
    for tokens, begins_paragraph, _ in examples_of(batches):
        ids.extend([numbers.setdefault((token.form, *token.words), len(numbers)) for token in tokens])
        role_ids.extend([own_roles.setdefault(token.role, len(own_roles)) for token in tokens])
        begins += bytes([PARAGRAPH if begins_paragraph else SENTENCE]) + bytes([TOKEN]) * (len(tokens) - 1)
        has_space += bytes([token.has_space_after for token in tokens])
        if len(ids) > most:
            break
    if not roles:
        counts = Counter(dict(zip(own_roles, np.bincount(role_ids).tolist(), strict=True)))
        roles.update((role, number) for number, (role, _) in enumerate(counts.most_common(ROLES - 1)))
    return Sample(
        [Unit(plain(form), tuple(map(plain, words)), bool(words)) for form, *words in numbers],
        np.array(ids, np.int32),
        np.array(begins, np.uint8),
        np.array(has_space, np.uint8).astype(bool),
        np.array([roles.get(role, ROLES - 1) for role in own_roles], np.uint8)[np.array(role_ids, np.int32)],
    )
