"""One class for each word, chosen greedily: a tag from left to right, or a label from the root down.

    score[class] = sum over the class's parts p and the features f of weights[row[f] + p]

Class c has the parts `parts[part_offsets[c]:part_offsets[c + 1]]`, so a rare tag borrows from those that share
its case. Word w chooses among `pool[spans[w, 0]:spans[w, 1]]`. The first attributes of a word are then
overwritten by `outcomes[class]`, for the words after it to see. Base 0 is the word and base 1 its head.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from lexparse.util._keymap cimport prefetch
from lexparse.models.baselines._features cimport HEAD, Features, Node, attach

import numpy as np


cdef class Classifier:
    cdef Features features
    cdef const int32_t[::1] offsets, part_offsets, parts, pool, heads, answers
    cdef const int32_t[:, ::1] spans
    cdef const uint64_t[:, ::1] outcomes
    cdef int32_t[::1] chosen
    cdef float[::1] leads
    cdef int part_count
    cdef bint has_trees, learns
    cdef vector[Node] nodes
    cdef vector[int32_t] order
    cdef vector[uint32_t] rows
    cdef vector[float] sums

    def __init__(self, Features features, offsets, classes, outcomes, pool, spans, heads=None):
        self.features, self.offsets, self.outcomes, self.pool, self.spans = features, offsets, outcomes, pool, spans
        self.part_offsets, self.parts = classes
        self.part_count, self.has_trees = classes.parts.max() + 1, heads is not None
        if self.has_trees:
            self.heads = heads
        self.chosen, self.leads = np.empty(len(spans), np.int32), np.empty(len(spans), np.float32)
        self.rows.resize(features.most_rows() + 1)

    def run(self):
        """Classify all words. Returns each one's class, and its lead over the second best."""
        cdef int sentence
        self.learns = False
        with nogil:
            for sentence in range(self.offsets.shape[0] - 1):
                self.classify(sentence, 0)
        return np.asarray(self.chosen), np.asarray(self.leads)

    def learn(self, const int32_t[::1] sentences, answers, float dropout):
        cdef int i
        self.answers, self.learns = answers, True
        with nogil:
            for i in range(sentences.shape[0]):
                self.classify(sentences[i], dropout)

    cdef void classify(self, int sentence, float dropout) noexcept nogil:
        cdef int first = self.offsets[sentence], length = self.offsets[sentence + 1] - first, word, i
        self.features.load(first, length, dropout)
        self.nodes.resize(length + 2)
        self.features.clear(self.nodes.data())
        self.order.clear()
        if self.has_trees:
            self.plant(&self.heads[first], length)
        else:
            for word in range(1, length + 1):
                self.order.push_back(word)
        for word in self.order:
            i = self.chosen[first + word - 1] = self.choose(word, first + word - 1)
            memcpy(&self.features.table[word * self.features.width], &self.outcomes[i, 0], 8 * self.outcomes.shape[1])

    cdef void plant(self, const int32_t* heads, int length) noexcept nogil:
        """Build the tree, and an order in which each word comes after its head."""
        cdef vector[int32_t] is_listed = vector[int32_t](length + 1), path
        cdef int word, above
        for word in range(1, length + 1):
            if heads[word - 1] < word:
                attach(self.nodes.data(), heads[word - 1], word)
            if heads[length - word] > length + 1 - word:
                attach(self.nodes.data(), heads[length - word], length + 1 - word)
            above = word
            while above and not is_listed[above]:
                path.push_back(above)
                is_listed[above], above = True, heads[above - 1]
            while not path.empty():
                self.order.push_back(path.back())
                path.pop_back()

    cdef inline float score(self, int choice) noexcept nogil:
        cdef float total = 0
        cdef int i
        for i in range(self.part_offsets[choice], self.part_offsets[choice + 1]):
            total += self.sums[self.parts[i]]
        return total

    cdef int choose(self, int word, int index) noexcept nogil:
        cdef int start = self.spans[index, 0], end = self.spans[index, 1], best = self.pool[start], second = -1
        cdef int head = self.nodes[word].links[<int>HEAD], count, i, width = self.part_count
        cdef Py_ssize_t part
        cdef float score, best_score = -INFINITY, second_score = -INFINITY
        cdef const float* row
        self.leads[index] = INFINITY
        if end - start == 1:
            return best
        self.features.positions[0], self.features.positions[1] = word, head
        self.features.measure(head if self.has_trees else word, word)
        count = self.features.extract(self.nodes.data(), self.rows.data())
        self.sums.assign(width, 0)
        cdef float* sums = self.sums.data()
        for i in range(count):
            prefetch(self.features.model.weights + self.rows[min(i + 2, count - 1)], 4 * width)
            row = self.features.model.weights + self.rows[i]
            for part in range(width):
                sums[part] += row[part]
        for i in range(start, end):
            score = self.score(self.pool[i])
            if score > best_score:
                second, second_score, best, best_score = best, best_score, self.pool[i], score
            elif score > second_score:
                second, second_score = self.pool[i], score
        self.leads[index] = best_score - second_score
        if self.learns:
            self.correct(self.answers[index], second if best == self.answers[index] else best, count)
        return best

    cdef void correct(self, int right, int wrong, int count) noexcept nogil:
        cdef float shortfall = 1 + self.score(wrong) - self.score(right)
        cdef int i, k
        for i in range(count if shortfall > 0 else 0):
            for k in range(self.part_offsets[right], self.part_offsets[right + 1]):
                self.features.model.propose(self.rows[i] + self.parts[k], 1)
            for k in range(self.part_offsets[wrong], self.part_offsets[wrong + 1]):
                self.features.model.propose(self.rows[i] + self.parts[k], -1)
        self.features.model.update(shortfall)
