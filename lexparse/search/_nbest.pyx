"""Searches for n-best lists: one finds the best dependency trees, and one has given trees tagged and labelled."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcmp, memcpy
from libcpp.vector cimport vector

from lexparse.search._search cimport Search, Tree
from lexparse.search._chart_forest cimport ForestSearch
from lexparse.search._forest cimport Edge, copied
from lexparse.search._kbest cimport BestTrees

import numpy as np

cdef enum:
    WIDENING = 3  # nats, doubled until the forest has enough trees
    ATTEMPTS = 6


cdef struct Entry:
    int32_t first, length  # the sentence's words
    double log_probability


ENTRY = np.dtype([("first", np.int32), ("length", np.int32), ("log_probability", float)])


cdef class NBestSearch(ForestSearch):
    cdef int count
    cdef BestTrees trees
    cdef vector[Entry] entries
    cdef vector[int32_t] heads, supertags, levels  # of the entries' trees, end to end

    def __init__(self, rules, settings, temperature, int count):
        super().__init__(rules, settings, temperature)
        self.count, self.trees = count, BestTrees(self.forest, distinct_arcs=True)

    def found(self):
        """Return an array of ENTRY, best first within a sentence, and the trees' heads, supertags and levels."""
        size, dtype = self.heads.size(), np.dtype(np.int32)
        return (
            copied(self.entries.data(), self.entries.size(), ENTRY), copied(self.heads.data(), size, dtype),
            copied(self.supertags.data(), size, dtype), copied(self.levels.data(), size, dtype),
        )

    cdef void parse(self, Tree tree) noexcept nogil:
        cdef size_t first_entry = self.entries.size(), first_word = self.heads.size()
        cdef double total, weight
        cdef int attempt, tries
        self.decide(tree)
        self.conclude(tree)
        for attempt in range(ATTEMPTS):
            self.entries.resize(first_entry)
            self.resize(first_word)
            self.read_forest(self.fill(self.widened(WIDENING << attempt)))
            total = self.forest.fill_inside()
            self.trees.start()
            # Crossing arcs can turn several projective trees into the same one.
            for tries in range(20 * self.count):
                weight = self.trees.read_next()
                if weight == -INFINITY:
                    break
                if self.add_tree(first_word):
                    self.entries.push_back(Entry(self.first, self.sentence.length, min(weight - total, 0.0)))
                    if <int>(self.entries.size() - first_entry) == self.count:
                        return

    cdef void resize(self, size_t size) noexcept nogil:
        self.heads.resize(size)
        self.supertags.resize(size)
        self.levels.resize(size)

    cdef bint add_tree(self, size_t earlier) noexcept nogil:
        """Add the tree that was read last, unless it has the heads of one of the trees from `earlier` on."""
        cdef size_t start = self.heads.size(), length = self.sentence.length, i, at
        cdef const Edge* edge
        self.resize(start + length)
        for i in range(self.trees.tree.size()):
            edge = &self.forest.edges[self.trees.tree[i]]
            if edge.dependent >= 0:
                at = start + edge.dependent - 1
                self.heads[at], self.supertags[at] = edge.governor, edge.step >> 16
                self.levels[at] = self.rules.model.nodes[edge.step & 0xFFFF].level
        if self.cross_arcs(&self.heads[start]):
            self.levels[start] = -1
        while earlier < start:
            if not memcmp(&self.heads[earlier], &self.heads[start], length * sizeof(int32_t)):
                self.resize(start)
                return False
            earlier += length
        return True


cdef class GivenTrees(Search):
    """A search that takes each tree from what an NBestSearch found. A first level of -1 means crossing arcs."""

    cdef const int32_t[::1] heads, supertags, levels

    def __init__(self, rules, settings, heads, supertags, levels):
        super().__init__(rules, settings)
        self.heads, self.supertags, self.levels = heads, supertags, levels

    cdef void parse(self, Tree tree) noexcept nogil:
        cdef int length = self.sentence.length, word
        memcpy(tree.heads, &self.heads[self.first], length * sizeof(int32_t))
        memcpy(tree.supertags, &self.supertags[self.first], length * sizeof(int32_t))
        memcpy(tree.levels, &self.levels[self.first], length * sizeof(int32_t))
        self.scorer.finish(self.first, length, tree.heads, tree.supertags)
        for word in range(length if tree.levels[0] < 0 else 0):
            tree.supertags[word] = -1
