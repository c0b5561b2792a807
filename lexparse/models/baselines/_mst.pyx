"""The graph-based parser (McDonald et al. 2005): a tree scores the sum of its arcs, and

    score[h, d] = sum over the features f of weights[row[f] ^ direction] + weights[row[f] ^ signed distance class]

so one cache line serves a feature both with and without the arc's length. Base 0 is the head and base 1 the
dependent. Training asks the right tree to lead every other by that tree's number of wrong heads.
"""

from libc.math cimport expf
from libc.stdint cimport int32_t, uint32_t
from libcpp.vector cimport vector

from lexparse.models.baselines._features cimport DIRECTION, DISTANCE, Features, Node
from lexparse.arcs._spanning cimport Decoder

import numpy as np


cdef class GraphParser:
    cdef Features features
    cdef Decoder decoder
    cdef const int32_t[::1] offsets
    cdef bint single_root
    cdef vector[Node] nodes
    cdef vector[float] scores
    cdef vector[uint32_t] rows
    cdef int plain, by_distance  # the places in a row of the arc last described

    def __init__(self, Features features, offsets, bint single_root, bint projective):
        self.features, self.offsets, self.single_root = features, offsets, single_root
        self.decoder = Decoder(projective)
        self.rows.resize(features.most_rows() + 1)

    cdef int describe(self, int head, int word) noexcept nogil:
        self.features.positions[0], self.features.positions[1] = head, word
        self.features.measure(head, word)
        self.plain, self.by_distance = self.features.measures[<int>DIRECTION], self.features.measures[<int>DISTANCE]
        return self.features.extract(self.nodes.data(), self.rows.data())

    cdef int score(self, int sentence, float dropout) noexcept nogil:
        """Score every arc of a sentence into the square matrix `scores`. Returns its number of rows."""
        cdef int size = self.offsets[sentence + 1] - self.offsets[sentence] + 1, word, head, i
        cdef const float* weights = self.features.model.weights
        cdef float total
        self.features.load(self.offsets[sentence], size - 1, dropout)
        self.nodes.resize(size + 1)
        self.features.clear(self.nodes.data())
        self.scores.assign(size * size, 0)
        for word in range(1, size):
            for head in range(size):
                total = 0
                for i in range(self.describe(head, word) if head != word else 0):
                    total += weights[self.rows[i] ^ self.plain] + weights[self.rows[i] ^ self.by_distance]
                self.scores[word * size + head] = total
        return size

    def run(self):
        """Parse all sentences. Returns the heads, their confidences, and empty bytes in place of Malt's transitions.

        A word has two confidences: its head's share among its arcs, at two temperatures.
        """
        count = self.offsets[self.offsets.shape[0] - 1]
        result = np.empty(count, np.int32), np.empty((count, 2), np.float32)
        cdef int32_t[::1] heads = result[0]
        cdef float[:, ::1] shares = result[1]
        cdef int sentence, first, size, word, head
        cdef float ratio, cold, warm
        cdef const float* row
        with nogil:
            for sentence in range(self.offsets.shape[0] - 1):
                first, size = self.offsets[sentence], self.score(sentence, 0)
                self.decoder.decode(self.scores.data(), size - 1, self.single_root, &heads[first])
                for word in range(1, size):
                    row, cold, warm = &self.scores[word * size], 0, 0
                    for head in range(size):
                        ratio = expf(min(row[head] - row[heads[first + word - 1]], 20)) if head != word else 0
                        cold += ratio * ratio * ratio
                        warm += ratio
                    shares[first + word - 1, 0], shares[first + word - 1, 1] = 1 / cold, 1 / warm
        return *result, b""

    def matrix(self, int sentence):
        size = self.score(sentence, 0)
        return np.array(self.scores, np.float32).reshape(size, size)

    def learn(self, const int32_t[::1] sentences, const int32_t[::1] answers, float dropout):
        cdef vector[int32_t] heads
        cdef const int32_t* gold
        cdef int i, size, word
        cdef float shortfall
        with nogil:
            for i in range(sentences.shape[0]):
                size, gold = self.score(sentences[i], dropout), &answers[self.offsets[sentences[i]]]
                for word in range(1, size):
                    self.scores[word * size + gold[word - 1]] -= 1
                heads.resize(size)
                self.decoder.decode(self.scores.data(), size - 1, self.single_root, heads.data())
                shortfall = 0
                for word in range(1, size):
                    if heads[word - 1] != gold[word - 1]:
                        shortfall += (
                            self.scores[word * size + heads[word - 1]] - self.scores[word * size + gold[word - 1]]
                        )
                        self.propose(gold[word - 1], word, 1)
                        self.propose(heads[word - 1], word, -1)
                self.features.model.update(shortfall)

    cdef void propose(self, int head, int word, float amount) noexcept nogil:
        cdef int i
        for i in range(self.describe(head, word)):
            self.features.model.propose(self.rows[i] ^ self.plain, amount)
            self.features.model.propose(self.rows[i] ^ self.by_distance, amount)
