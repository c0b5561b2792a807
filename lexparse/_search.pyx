"""The best tree of each sentence in a batch: score the arcs, prune, fill the chart, repair."""

from libc.math cimport INFINITY, NAN
from libc.stdint cimport INT32_MAX, int32_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from lexparse._chart cimport Chart, Sentence, Weights
from lexparse._prune cimport Pruner
from lexparse._repair cimport repair
from lexparse._scorer cimport Scorer
from lexparse.grammar._rules cimport Rules

import numpy as np

cpdef enum:
    MAX_LENGTH = 512
    MAX_EXHAUSTIVE_LENGTH = 100

cdef enum:
    SPLITS_A_WORD = 300  # bounds the chart's work where the arc scores tell little apart
    WIDENING = 4  # nats


cdef struct Settings:
    float threshold, floor, beam, grammar_weight, arc_weight, repair_margin
    bint single_root, needs_signs


cdef class Search:
    """One thread's scratch memory, and the work that it has done."""

    cdef Rules rules
    cdef Settings settings
    cdef Pruner pruner
    cdef Chart chart
    cdef vector[float] arc_scores
    cdef vector[uint64_t] all_signs
    cdef readonly Py_ssize_t splits, items, failures

    def __init__(self, Rules rules, settings):
        self.rules, self.settings = rules, settings._asdict()
        self.pruner, self.chart = Pruner(), Chart()

    def run(self, Scorer scorer, const int32_t[::1] offsets, candidates, const int32_t[::1] order):
        """Returns heads, signs and levels by word, and by sentence the chart's score (NaN without one)."""
        cdef const int32_t[::1] words = candidates.words
        cdef const uint8_t[::1] looks = candidates.looks
        cdef const int32_t[:, ::1] tags = candidates.tags
        cdef const uint64_t[:, ::1] allowed = candidates.signs
        cdef const float[:, ::1] tag_scores = candidates.scores
        self.check(scorer, np.asarray(offsets), candidates, np.asarray(order))
        count = words.shape[0]
        result = (
            np.empty(count, np.int32), np.full(count, -1, np.int32), np.zeros(count, np.int32),
            np.full(offsets.shape[0] - 1, NAN),
        )
        cdef int32_t[::1] heads = result[0], signs = result[1], levels = result[2]
        cdef double[::1] totals = result[3]
        cdef int place, i, first, length, goal, word
        cdef bint moved
        with nogil:
            for place in range(order.shape[0]):
                i = order[place]
                first, length = offsets[i], offsets[i + 1] - offsets[i]
                self.arc_scores.resize((length + 1) * (length + 1))
                scorer.score(first, length, self.arc_scores.data())
                goal = self.fill(scorer, first, Sentence(
                    length, tags.shape[1], &words[first], &looks[first], &tags[first, 0], &allowed[first, 0],
                    &tag_scores[first, 0], self.arc_scores.data(),
                ))
                if goal >= 0:
                    self.chart.read_tree(goal, self.pruner, &heads[first], &signs[first], &levels[first])
                    totals[i] = self.chart.items[goal].score
                else:
                    self.pruner.best_tree(0, &heads[first])
                moved = self.settings.repair_margin < INFINITY and repair(
                    self.arc_scores.data(), length, self.settings.repair_margin, self.settings.single_root, &heads[first]
                )
                scorer.finish(first, length, &heads[first], &signs[first])
                if moved:
                    for word in range(first, first + length):
                        signs[word] = -1
        return result

    cdef check(self, Scorer scorer, offsets, candidates, order):
        lengths, count, tags = np.diff(offsets), scorer.word_count, candidates.tags
        if not (
            offsets[0] == 0 and offsets[len(lengths)] == count == len(candidates.words) == len(candidates.looks) == len(tags)
            and tags.shape == candidates.signs.shape == candidates.scores.shape
            and lengths.min(initial=1) >= 1 and lengths.max(initial=1) <= MAX_LENGTH
            and np.array_equal(np.sort(order), np.arange(len(lengths)))
            and tags.max(initial=0) < self.rules.tag_count
        ):
            raise ValueError("the candidates, offsets and arc scores do not fit together")

    cdef int fill(self, Scorer scorer, int first, Sentence sentence) noexcept nogil:
        """The chart's goal item, or -1 where the pruner's best tree is the answer."""
        cdef Settings settings = self.settings
        cdef int attempt, goal = -1
        if settings.threshold == INFINITY and sentence.length > MAX_EXHAUSTIVE_LENGTH:
            settings.threshold, settings.floor, settings.beam = 12, 20, 16
        self.pruner.prepare(sentence.arc_scores, sentence.length, settings.floor, settings.single_root)
        if settings.grammar_weight == 0:
            self.pruner.select(-1, INT32_MAX)
            return -1
        for attempt in range(2):
            self.select(settings.threshold, sentence.length)
            if not (self.pruner.is_ambiguous or settings.needs_signs):
                return -1
            if attempt == 0:
                scorer.rank_signs(first, sentence.length)
            goal = self.chart.fill(
                &self.rules.model, sentence, Weights(settings.grammar_weight, settings.arc_weight, settings.beam),
                self.pruner,
            )
            self.splits += self.pruner.splits.size()
            self.items += self.chart.items.size()
            if goal >= 0:
                return goal
            settings.threshold += WIDENING
            settings.beam += WIDENING
            self.all_signs.assign(sentence.length * sentence.width, ~0ULL)
            sentence.signs = self.all_signs.data()
        self.failures += 1
        return -1

    cdef void select(self, float threshold, int length) noexcept nogil:
        while not self.pruner.select(threshold, INT32_MAX if threshold == INFINITY else SPLITS_A_WORD * length):
            threshold = 0.7 * threshold - 0.25
