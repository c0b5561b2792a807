"""A search that also reads the forest: for expected governors, confidence and the most expected heads.

The chart has no crossing arcs. Where a model may output one, such an arc gets the probability that the
arc scores alone give it, and the word's other governors share the rest.
"""

from libc.math cimport INFINITY, expf
from libc.stdint cimport INT32_MAX, int32_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from lexparse.arcs._repair cimport can_cross
from lexparse.search._search cimport SearchSettings, Tree
from lexparse.search._chart_forest cimport ForestSearch
from lexparse.search._forest cimport Edge, Expectation, copied

import numpy as np


ROW = np.dtype([("word", np.int32), ("governor", np.int32), ("step", np.int32), ("label", np.int32), ("value", float)])

cdef enum:
    MOST_POSITIONS = 513  # the root and the longest sentence that a search takes

cdef float WIDENING = 2  # nats; alternatives too weak to win still have expectations
cdef float LEAST_CROSSING = 0.03
cdef float NEGLIGIBLE = 12  # nats


cdef class MarginalSearch(ForestSearch):
    def __init__(self, rules, settings, temperature, wants_rows=False, wants_labels=False, wants_expected_heads=False):
        super().__init__(rules, settings, temperature)
        self.wants_rows, self.wants_labels, self.wants_expected_heads = wants_rows, wants_labels, wants_expected_heads

    def run(self, scorer, offsets, candidates, order):
        self.clues = self.evidence = np.zeros((scorer.word_count, 3), np.float32)
        return super().run(scorer, offsets, candidates, order)

    def rows(self):
        return copied(self.found.data(), self.found.size(), ROW)

    cdef void parse(self, Tree tree) noexcept nogil:
        cdef int size = self.sentence.length + 1, goal = self.decide(tree), word
        cdef bint is_wide = self.wants_rows or self.wants_expected_heads
        cdef const Edge* edge
        cdef size_t i
        cdef SearchSettings settings = self.widened(WIDENING) if is_wide else self.settings
        if is_wide or settings.looks_ahead:
            settings.looks_ahead = False  # it finds the best tree, but drops rivals that a sum needs
            goal = self.fill(settings)
        self.read_forest(goal)
        self.forest.fill_inside()
        self.forest.fill_flow()
        self.shares.assign(size * size, 0)
        for i in range(self.forest.edges.size()):
            edge = &self.forest.edges[i]
            if edge.dependent >= 0:
                self.shares[edge.dependent * size + edge.governor] += self.forest.flows[i]
        for word in range(1, size):
            if self.forest.root < 0 or (tree.supertags[word - 1] < 0 and not is_wide):
                self.shares[word * size + tree.heads[word - 1]] = 1  # the chart took this arc as certain
        if self.wants_expected_heads and self.forest.root >= 0:
            self.choose_expected_heads(tree)
        self.conclude(tree)
        if self.wants_rows:
            self.forest.fill_expectations()
        i = 0
        for word in range(1, size):
            self.fill_softmax(word)
            self.note_clues(word, tree.heads[word - 1])
            if self.wants_rows:
                i = self.add_rows(word, i, tree.heads)

    cdef void choose_expected_heads(self, Tree tree) noexcept nogil:
        """Write the projective tree with the largest sum of expectations."""
        cdef vector[int32_t] before
        cdef int word, other
        before.assign(tree.heads, tree.heads + self.sentence.length)
        self.pruner.prepare(self.shares.data(), self.sentence.length, INFINITY, self.settings.single_root, INT32_MAX)
        self.pruner.select(-1, INT32_MAX)
        self.pruner.best_tree(0, tree.heads)
        for word in range(self.sentence.length):
            if before[word] != tree.heads[word]:
                for other in range(self.sentence.length):
                    tree.supertags[other] = -1
                return

    cdef void fill_softmax(self, int word) noexcept nogil:
        """Turn a word's arc scores into a probability for each head."""
        cdef int size = self.sentence.length + 1, count = 0, head, i
        cdef const float* scores = self.sentence.arc_scores + word * size
        cdef float best = self.best_heads[word - 1].score, total = 0
        cdef int32_t[MOST_POSITIONS] close
        self.softmax.assign(size, 0)
        cdef float* softmax = self.softmax.data()
        for head in range(size):
            close[count] = head  # without a branch, since the close heads fall at random
            count += scores[head] >= best - NEGLIGIBLE
        for i in range(count):
            softmax[close[i]] = expf(scores[close[i]] - best)
            total += softmax[close[i]]
        for i in range(count):
            softmax[close[i]] /= total

    cdef void note_clues(self, int word, int head) noexcept nogil:
        cdef float* clues = &self.clues[self.first + word - 1, 0]
        cdef int second = (word - 1) * self.sentence.width + 1
        clues[0], clues[1] = self.shares[word * (self.sentence.length + 1) + head], self.softmax[head]
        cdef bint has_second = self.sentence.width > 1 and self.sentence.tags[second] > 0
        clues[2] = -self.sentence.tag_scores[second] if has_second else INFINITY

    cdef size_t add_rows(self, int word, size_t next, const int32_t* heads) noexcept nogil:
        """List a word's governors. `next` is its first entry in the forest's expectations; returns the next word's."""
        cdef int size = self.sentence.length + 1, head
        cdef const float* shares = &self.shares[word * size]
        cdef const Expectation* entry
        cdef double crossing = 0, added
        for head in range(size if self.settings.repair_margin < INFINITY else 0):
            added = self.softmax[head] - shares[head]
            if added > LEAST_CROSSING and can_cross(heads, size - 1, head, word, self.settings.single_root):
                self.add_row(word, head, -1, added)
                crossing += added
        for head in range(size if self.forest.root < 0 else 0):
            if shares[head]:
                self.add_row(word, head, -1, 1 - crossing)
        while next < self.forest.expectations.size() and self.forest.expectations[next].dependent == word:
            entry = &self.forest.expectations[next]
            self.add_row(word, entry.governor, entry.step, entry.value * (1 - crossing))
            next += 1
        return next

    cdef void add_row(self, int word, int head, int step, double value) noexcept nogil:
        cdef Row row = Row(self.first + word - 1, self.first + head - 1 if head else -1, step, -1, value)
        if self.wants_labels:
            if self.found.size() and self.found.back().word == row.word and self.found.back().governor == row.governor:
                row.label = self.found.back().label
            else:
                row.label = self.scorer.label(word, head)
        self.found.push_back(row)


cdef bint by_governor(const Row& one, const Row& other) noexcept nogil:
    return one.governor < other.governor if one.governor != other.governor else one.label < other.label


cdef bint likelier(const Row& one, const Row& other) noexcept nogil:
    return one.value > other.value if one.value != other.value else by_governor(one, other)


def pooled_rows(rows, const int32_t[::1] labels, double cutoff, int word_count):
    """Add up the rows that agree in word, governor and label, and drop the sums under `cutoff`.

    A word's rows must lie together, as a MarginalSearch leaves them. The result is in the order of the words, and
    within a word the likeliest comes first.
    """
    cdef const Row[::1] source = rows
    if labels.shape[0] != source.shape[0] or not 0 <= rows["word"].min(initial=0) <= rows["word"].max(initial=0) < word_count:
        raise ValueError("the rows, labels and words do not fit together")
    cdef vector[Row] sums, kept
    cdef vector[Py_ssize_t] firsts = vector[Py_ssize_t](word_count, source.shape[0])
    cdef Py_ssize_t i
    cdef size_t j
    cdef int word
    with nogil:
        for i in reversed(range(source.shape[0])):
            firsts[source[i].word] = i
        for word in range(word_count):
            sums.clear()
            i = firsts[word]
            while i < source.shape[0] and source[i].word == word:
                j = 0
                while j < sums.size() and (sums[j].governor != source[i].governor or sums[j].label != labels[i]):
                    j += 1
                if j == sums.size():
                    sums.push_back(Row(word, source[i].governor, -1, labels[i], 0))
                sums[j].value = min(sums[j].value + source[i].value, 1.0)
                i += 1
            i = kept.size()
            for j in range(sums.size()):
                if sums[j].value >= cutoff - 1e-9:
                    kept.push_back(sums[j])
            sort(kept.begin() + i, kept.end(), likelier)
    return copied(kept.data(), kept.size(), ROW)
