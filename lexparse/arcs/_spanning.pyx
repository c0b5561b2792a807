"""The best tree under first-order scores: any tree by Chu-Liu-Edmonds in quadratic time, or a projective one.

`scores[m * size + h]` is the score of the arc from h to m; position 0 is the root. From each word, best
incoming arcs are followed until they reach the root's part or close a cycle. A cycle C becomes one node with

    weight[C, u] = max over v in C of weight[v, u] - weight of v's best arc,    weight[u, C] = max of weight[u, v]

It takes over the row and the column (the *slot*) of one member, and `origins` remembers which arc of the sentence
each entry stands for. Nodes are numbered words first, then cycles as they form. Unfolding goes from the last
node down: a node's arc overrules those of all nodes between it and the word at which that arc ends.
For a single root, each arc from the root costs more than any two trees differ by.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT32_MAX

import numpy as np


@cython.final
cdef class Decoder:
    def __init__(self, bint projective):
        self.is_projective, self.pruner = projective, Pruner()

    def best_tree(self, const float[:, ::1] scores, bint single_root):
        if scores.shape[0] != scores.shape[1] or scores.shape[0] < 2:
            raise ValueError("the scores must be square, with a row for the root and for each word")
        result = np.empty(scores.shape[0] - 1, np.int32)
        cdef int32_t[::1] heads = result
        self.decode(&scores[0, 0], heads.shape[0], single_root, &heads[0])
        return result

    cdef void decode(self, const float* scores, int length, bint single_root, int32_t* heads) noexcept nogil:
        if self.is_projective:
            self.pruner.prepare(scores, length, INFINITY, single_root, INT32_MAX)
            self.pruner.select(-1, INT32_MAX)
            self.pruner.best_tree(0, heads)
        else:
            self.span(scores, length + 1, single_root, heads)

    cdef void span(self, const float* scores, int size, bint single_root, int32_t* heads) noexcept nogil:
        cdef int word, head, slot, member, node, cycle
        cdef double largest = 0, best
        cdef vector[int32_t] path
        self.weights.assign(size * size, 0)
        self.origins.resize(size * size)
        cdef double* weights = self.weights.data()
        for word in range(1, size):
            for head in range(size):
                self.origins[word * size + head] = word * size + head
                if head != word:
                    weights[word * size + head] = scores[word * size + head]
                    largest = max(largest, fabs(weights[word * size + head]))
        for word in range(1, size if single_root else 0):
            weights[word * size] -= 2 * size * largest + 1
        self.incoming.assign(size, 0)  # by node
        self.parents.assign(size, -1)
        self.owners.resize(size)  # by slot: its node, or -1 once it is absorbed
        self.visits.assign(size, 0)  # by slot: the walk that reached it
        for slot in range(size):
            self.owners[slot] = slot

        for word in range(1, size):
            slot = word
            path.clear()
            while slot and self.visits[slot] in (0, word):
                if self.visits[slot] == word:
                    cycle = self.incoming.size()
                    self.incoming.push_back(0)
                    self.parents.push_back(-1)
                    member = -1
                    while member != slot:
                        member = path.back()
                        path.pop_back()
                        self.parents[self.owners[member]] = cycle
                        if member != slot:
                            self.absorb(slot, member, size)
                    self.owners[slot] = cycle
                self.visits[slot] = word
                path.push_back(slot)
                head = self.best_source(slot, size)
                self.incoming[self.owners[slot]], best = self.origins[slot * size + head], weights[slot * size + head]
                for member in range(size):
                    weights[slot * size + member] -= best
                slot = head

        for node in reversed(range(1, <int>self.incoming.size())):
            if self.incoming[node] >= 0:
                word = self.incoming[node] // size
                heads[word - 1] = self.incoming[node] % size
                while word != node:
                    self.incoming[word], word = -1, self.parents[word]

    cdef int best_source(self, int slot, int size) noexcept nogil:
        cdef const double* row = &self.weights[slot * size]
        cdef int best = 0, other
        for other in range(1, size):
            if row[other] > row[best] and other != slot and self.owners[other] >= 0:
                best = other
        return best

    cdef void absorb(self, int slot, int other, int size) noexcept nogil:
        cdef double* weights = self.weights.data()
        cdef int32_t* origins = self.origins.data()
        cdef int k, kept, lost
        self.owners[other] = -1
        for k in range(2 * size):
            kept = slot * size + k if k < size else (k - size) * size + slot
            lost = other * size + k if k < size else (k - size) * size + other
            if weights[lost] > weights[kept]:
                weights[kept], origins[kept] = weights[lost], origins[lost]
