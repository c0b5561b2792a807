"""A search that also says how likely some annotated arcs are, by the arc scores alone.

    log p(m's arc) = score(m, h) - log sum over all heads k of exp(score(m, k)) + log p(label | m, h)

The forest would not do: it holds only the likely arcs, and the point is to rank the unlikely ones.
"""

from libc.math cimport INFINITY, expf, logf
from libc.stdint cimport int32_t

from lexparse.search._search cimport Search, Tree

import numpy as np


cdef class JudgingSearch(Search):
    """`heads[word]` is a position in the word's sentence, and `labels[word]` a label's number; -1 is not judged."""

    cdef const int32_t[::1] heads, labels
    cdef float[::1] results
    cdef readonly object log_probabilities  # [word]; 0 where the head is not judged

    def __init__(self, rules, settings, heads, labels):
        super().__init__(rules, settings)
        self.heads, self.labels = heads, labels
        self.results = self.log_probabilities = np.zeros(len(heads), np.float32)

    def run(self, scorer, offsets, candidates, order):
        if not scorer.word_count == self.heads.shape[0] == self.labels.shape[0]:
            raise ValueError("each word needs a head and a label")
        return super().run(scorer, offsets, candidates, order)

    cdef void parse(self, Tree tree) noexcept nogil:
        cdef int size = self.sentence.length + 1, word, head, label, other
        cdef const float* row
        cdef float best, total
        for word in range(1, size):
            head, label = self.heads[self.first + word - 1], self.labels[self.first + word - 1]
            if not 0 <= head < size:
                continue
            row, best, total = self.sentence.arc_scores + word * size, -INFINITY, 0
            for other in range(size):
                best = max(best, row[other]) if other != word else best
            for other in range(size):
                total += expf(row[other] - best) if other != word else 0
            self.results[self.first + word - 1] = (
                row[head] - best - logf(total) + (self.scorer.label_score(word, head, label) if label >= 0 else 0)
            )
        Search.parse(self, tree)
