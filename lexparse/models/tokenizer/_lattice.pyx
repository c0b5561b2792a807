"""The best way to group units into words: a semi-Markov model (Sarawagi and Cohen 2004).

Units are letters, or syllables that spaces part. `units` has a row (key, kind, family) for each, with MARGIN blank rows
at both ends, and `links[i]` says whether a word must, may or must not begin at unit i. In each stretch between two that must,

    best[j] = max over j - longest <= i < j of  best[i] + word(i, j) + sum over i <= k < j of unit(k, its place in the word)

A unit's features are rows of PLACES weights, and a word's are single weights. `lexicon` maps the key of a word's units
to its column of `entries`, whose values say how well it is known. Training has a row of those for each fold of the text,
counted in the other folds, so that it meets unknown words as often as parsing will. Model files depend on these exact hashes.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.util._keymap cimport KeyMap, find, scramble
from lexparse.models._linear cimport Linear
from lexparse.models.tokenizer._pretokens cimport MARGIN, mix

import numpy as np


cpdef enum Link:
    CUT, OPEN, JOINED

cpdef enum:
    OUTSIDE = 32  # in an entry: the word is known from outside the treebank

cdef enum:
    ALONE, FIRST, INNER, LAST, PLACES

cdef enum:
    UNIT_FEATURES = 20
    WORD_FEATURES = 14
    LONGEST_AFFIX = 6


cdef struct Unit:
    uint64_t key, kind, family


def extended_keys(const uint64_t[::1] keys, const uint64_t[::1] units):
    """The keys of words with one more unit each. That of no units is 0."""
    result = np.empty(min(keys.shape[0], units.shape[0]), np.uint64)
    cdef uint64_t[::1] extended = result
    cdef Py_ssize_t i
    for i in range(extended.shape[0]):
        extended[i] = mix(keys[i], units[i])
    return result


@cython.final
cdef class Lattice:
    """For one sequence of units."""

    cdef Linear model
    cdef KeyMap lexicon
    cdef const uint8_t[:, ::1] entries
    cdef const uint64_t[:, ::1] table
    cdef const uint8_t[::1] links
    cdef const Unit* units
    cdef int longest
    # Of the stretch at hand.
    cdef int start, end, fold
    cdef vector[float] places, best
    cdef vector[int] back
    cdef uint64_t salt, dropped  # of 256 features

    def __init__(self, Linear model, KeyMap lexicon, entries, int longest, units, links):
        self.model, self.lexicon, self.entries, self.longest = model, lexicon, entries, longest
        self.table, self.links = units, links
        if units.shape != (len(links), 3) or len(links) < MARGIN or links[: MARGIN + 1].any() or links[-MARGIN:].any():
            raise ValueError("the units lack their margins")
        self.units = <const Unit*>&self.table[0, 0]

    cdef inline bint is_kept(self, uint32_t row) noexcept nogil:
        return not self.dropped or scramble(mix(self.salt, row)) >> 56 >= self.dropped

    cdef inline void hash_rows(self, const uint64_t* keys, int count, int first, uint32_t* rows) noexcept nogil:
        cdef int i
        for i in range(count):
            rows[i] = scramble(mix(keys[i], first + i)) >> self.model.shift

    cdef void unit_rows(self, int at, uint32_t* rows) noexcept nogil:
        cdef const Unit* unit = self.units + at
        cdef uint64_t before = mix((unit - 1).key, unit.key), after = mix(unit.key, unit[1].key), head = 0, tail = 0
        cdef uint64_t kinds = mix(mix((unit - 1).kind, unit.kind), unit[1].kind)
        cdef int k
        if at - self.start < LONGEST_AFFIX:
            for k in range(self.start, at + 1):
                head = mix(head, self.units[k].key)
        if self.end - at <= LONGEST_AFFIX:
            for k in range(at, self.end):
                tail = mix(tail, self.units[k].key)
        cdef uint64_t[UNIT_FEATURES] keys = [
            unit.key, (unit - 1).key, unit[1].key, before, after, mix((unit - 2).key, (unit - 1).key),
            mix(unit[1].key, unit[2].key), mix(before, unit[1].key), mix(before, (unit - 2).key), mix(after, unit[2].key),
            kinds, mix(mix(kinds, (unit - 2).kind), unit[2].kind), mix(kinds, unit.key), head, tail, unit.family,
            (unit.key == (unit - 1).key) + 2 * (unit.key == unit[1].key) + 4 * (unit.key == (unit - 2).key)
            + 8 * (unit.key == unit[2].key),
            mix(mix((unit - 1).family, unit.family), unit.kind), (unit - 2).key, unit[2].key,
        ]
        self.hash_rows(keys, UNIT_FEATURES, 0, rows)

    cdef int word_rows(self, int start, int end, uint64_t key, uint32_t* rows) noexcept nogil:
        """Returns their number."""
        cdef const Unit* first = self.units + start
        cdef const Unit* last = self.units + end - 1
        cdef int column = find(&self.lexicon.table, key), count = 8
        cdef uint64_t entry = self.entries[self.fold, column] if 0 <= column < self.entries.shape[1] else 0
        cdef uint64_t size = min(end - start, 10), edges = (start == self.start) + 2 * (end == self.end)
        cdef uint64_t known = (entry % OUTSIDE > 0) + 2 * (entry >= OUTSIDE), short = min(size, 3)
        cdef uint64_t[WORD_FEATURES] keys
        keys[:8] = [
            entry << 8 | min(size, 5), known << 16 | edges << 8 | size, ((first.kind << 8 | last.kind) << 8 | size) << 8 | known,
            mix(first.key, short << 8 | known), mix(last.key, short << 8 | known), (entry << 8 | edges) << 8 | short,
            mix((first - 1).key, short << 8 | known), mix(last[1].key, short << 8 | known),
        ]
        if entry % OUTSIDE:
            keys[8:] = [
                key, mix(key, edges), mix(key, (first - 1).key), mix(key, last[1].key),
                mix(mix(key, (first - 1).key), (first - 2).key), mix(mix(key, last[1].key), last[2].key),
            ]
            count = WORD_FEATURES
        self.hash_rows(keys, count, UNIT_FEATURES, rows)
        return count

    cdef void search(self, const uint8_t* truth, float cost, uint8_t* begins) noexcept nogil:
        """With the `truth`, each wrong cut or join gains `cost`, so that training leaves a margin."""
        cdef uint32_t[UNIT_FEATURES] rows
        cdef int size = self.end - self.start, i, j, k, place
        cdef float inner, score
        cdef float* places
        cdef uint64_t key
        self.places.assign(PLACES * size, 0)
        self.best.assign(size + 1, -INFINITY)
        self.back.assign(size + 1, 0)
        places, self.best[0] = self.places.data(), 0
        for i in range(size):
            self.unit_rows(self.start + i, rows)
            for k in range(UNIT_FEATURES):
                if self.is_kept(rows[k]):
                    for place in range(PLACES):
                        places[PLACES * i + place] += self.model.weights[rows[k] + place]
            if truth:
                for place in range(PLACES):
                    places[PLACES * i + place] += cost * ((place <= FIRST) != truth[self.start + i])
        for i in range(size):
            if self.links[self.start + i] == JOINED:
                continue
            key, inner = 0, places[PLACES * i + FIRST]
            for j in range(i + 1, min(i + self.longest, size) + 1):
                key = mix(key, self.units[self.start + j - 1].key)
                if j == i + 1:
                    score = places[PLACES * i + ALONE]
                else:
                    score = inner + places[PLACES * (j - 1) + LAST]
                    inner += places[PLACES * (j - 1) + INNER]
                if self.links[self.start + j] == JOINED:
                    continue
                for k in range(self.word_rows(self.start + i, self.start + j, key, rows)):
                    if self.is_kept(rows[k]):
                        score += self.model.weights[rows[k]]
                if self.best[i] + score > self.best[j]:
                    self.best[j], self.back[j] = self.best[i] + score, i
        for i in range(self.start, self.end):
            begins[i] = False
        while size:
            size = self.back[size]
            begins[self.start + size] = True

    cdef void enter(self, int start) noexcept nogil:
        self.start, self.end = start, start + 1
        while self.links[self.end] != CUT:
            self.end += 1

    def begins(self):
        """For each unit, whether a word begins there."""
        result = np.ones(self.links.shape[0], np.uint8)
        cdef uint8_t[::1] begins = result
        self.end, self.fold, self.dropped = MARGIN, 0, 0
        with nogil:
            while self.end < self.links.shape[0] - MARGIN:
                self.enter(self.end)
                if self.end - self.start > 1:
                    self.search(NULL, 0, &begins[0])
        return result

    cdef void propose(self, const uint8_t* begins, const uint8_t* other, float amount) noexcept nogil:
        """The features of the words that `other` lacks."""
        cdef uint32_t[UNIT_FEATURES] rows
        cdef int start = self.start, end, at, k, place
        cdef uint64_t key
        cdef bint is_shared
        while start < self.end:
            end, key, is_shared = start + 1, mix(0, self.units[start].key), other[start]
            while end < self.end and not begins[end]:
                key, is_shared = mix(key, self.units[end].key), is_shared and not other[end]
                end += 1
            if not (is_shared and (end == self.end or other[end])):
                for k in range(self.word_rows(start, end, key, rows)):
                    if self.is_kept(rows[k]):
                        self.model.propose(rows[k], amount)
                for at in range(start, end):
                    place = ALONE if end - start == 1 else FIRST if at == start else LAST if at == end - 1 else INNER
                    self.unit_rows(at, rows)
                    for k in range(UNIT_FEATURES):
                        if self.is_kept(rows[k]):
                            self.model.propose(rows[k] + place, amount)
            start = end

    def learn(
        self, const uint8_t[::1] truth, const int32_t[::1] starts, const int32_t[::1] folds, float dropout, float cost,
        uint64_t seed,
    ):
        """One pass of the averaged perceptron over the stretches at `starts`."""
        cdef vector[uint8_t] found = vector[uint8_t](self.links.shape[0])
        cdef int i
        self.dropped = <int>(256 * dropout)
        with nogil:
            for i in range(starts.shape[0]):
                self.enter(starts[i])
                self.fold, self.salt = folds[starts[i]], mix(seed, i)
                self.search(&truth[0], cost, found.data())
                self.propose(&truth[0], found.data(), 1)
                self.propose(found.data(), &truth[0], -1)
                self.model.update(INFINITY)  # so every step is the largest
