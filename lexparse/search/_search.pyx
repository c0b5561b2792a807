"""The best tree of each sentence in a batch. A sentence passes through these steps:

1. `parse_sentence`: the scorer gives a matrix of arc scores, and each word's best head is read from it.
2. `decide`: if those heads form a tree that has no close rival, that is the answer. A model that needs no chart
   settles the conflicts by arc scores alone. Otherwise `fill` prunes, and the chart weighs what is left.
3. `conclude`: crossing arcs are added, and the scorer gives the tree its labels and tags.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, uint8_t

from lexparse._chart cimport Weights
from lexparse.arcs._best_heads cimport OVERREAD, find_best_heads
from lexparse.arcs._repair cimport repair

import numpy as np

from lexparse.search.settings import ChartTrees

cpdef enum:
    MAX_LENGTH = 512
    MAX_EXHAUSTIVE_LENGTH = 100

cdef enum:
    # These bound the chart's work where the arc scores tell little apart.
    SPLITS_A_WORD = 20
    SPLITS_A_SENTENCE = 600
    # Times the `work_limit`, these bound a word's whole cost where only dependencies are wanted.
    HEADS_A_WORD = 8
    ARCS_A_WORD = 6
    ARCS_A_SENTENCE = 300
    FEWER_SPLITS_A_WORD = 8
    FEWER_SPLITS_A_SENTENCE = 60
    ITEMS_A_WORD = 60
    WIDENING = 4  # nats
    MOST_CANDIDATES = 64  # of a word; the chart numbers a sentence's in 16 bits


cdef Limits limits_of(SearchSettings settings, int length) noexcept nogil:
    cdef Limits limits = Limits(INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX)
    cdef float factor = settings.work_limit
    if settings.threshold == INFINITY:
        return limits
    limits.splits = SPLITS_A_SENTENCE + SPLITS_A_WORD * length
    if factor < INFINITY and not settings.needs_supertags:
        limits.heads = <int>(factor * HEADS_A_WORD)
        limits.arcs = <int>(factor * (ARCS_A_SENTENCE + ARCS_A_WORD * length))
        limits.splits = min(limits.splits, <int>(factor * (FEWER_SPLITS_A_SENTENCE + FEWER_SPLITS_A_WORD * length)))
        limits.items = <int>(factor * ITEMS_A_WORD * length)
    return limits


cdef class Search:
    """One thread's scratch memory, and the work that it has done. Subclasses override `parse`."""

    def __init__(self, Rules rules, settings):
        self.rules, self.settings = rules, settings._asdict()
        self.pruner, self.settler, self.chart = Pruner(), Settler(), Chart()
        self.skips_chart = settings.threshold <= settings.narrowing and not (settings.breaks_ties or settings.needs_supertags)
        if not self.skips_chart:
            rules.lay_out()

    def run(self, Scorer scorer, const int32_t[::1] offsets, candidates, const int32_t[::1] order):
        """Parse the sentences of a batch, in the given `order`. Returns the words' heads, supertags and levels."""
        self.attach(scorer, candidates)
        self.check(np.asarray(offsets), candidates, np.asarray(order))
        count = scorer.word_count
        result = np.empty(count, np.int32), np.full(count, -1, np.int32), np.zeros(count, np.int32)
        cdef int32_t[::1] heads = result[0], supertags = result[1], levels = result[2]
        cdef int place, first
        with nogil:
            for place in range(order.shape[0]):
                first = offsets[order[place]]
                self.parse_sentence(
                    first, offsets[order[place] + 1] - first, Tree(&heads[first], &supertags[first], &levels[first])
                )
        self.scorer = None
        return ChartTrees(*result)

    cdef attach(self, Scorer scorer, candidates):
        """Point the search at a batch's scorer and candidates, which the caller keeps alive."""
        cdef const int32_t[::1] words = candidates.words
        cdef const uint8_t[::1] form_classes = candidates.form_classes
        cdef const int32_t[:, ::1] tags = candidates.tags
        cdef const uint64_t[:, ::1] allowed = candidates.supertags
        cdef const float[:, ::1] tag_scores = candidates.scores
        self.scorer = scorer
        self.batch = Sentence(
            words.shape[0], tags.shape[1], &words[0], &form_classes[0], &tags[0, 0], &allowed[0, 0], &tag_scores[0, 0],
            NULL, NULL,
        )

    cdef void parse_sentence(self, int first, int length, Tree tree) noexcept nogil:
        cdef Py_ssize_t candidate = <Py_ssize_t>first * self.batch.width
        self.arc_scores.resize(max(<int>self.arc_scores.size(), (length + 1) * (length + 1) + OVERREAD))
        self.scorer.score(first, length, self.arc_scores.data())
        self.best_heads.resize(length)
        find_best_heads(self.arc_scores.data(), length, self.best_heads.data())
        self.first, self.has_ranked_supertags = first, False
        self.sentence = Sentence(
            length, self.batch.width, self.batch.words + first, self.batch.form_classes + first,
            self.batch.tags + candidate, self.batch.supertags + candidate, self.batch.tag_scores + candidate,
            self.arc_scores.data(), NULL,
        )
        self.parse(tree)

    cdef check(self, offsets, candidates, order):
        lengths, count, tags = np.diff(offsets), self.scorer.word_count, candidates.tags
        if not (
            offsets[0] == 0 and offsets[len(lengths)] == count
            and count == len(candidates.words) == len(candidates.form_classes) == len(tags)
            and tags.shape == candidates.supertags.shape == candidates.scores.shape
            and lengths.min(initial=1) >= 1 and lengths.max(initial=1) <= MAX_LENGTH
            and np.array_equal(np.sort(order), np.arange(len(lengths)))
            and tags.shape[1] <= MOST_CANDIDATES and tags.max(initial=0) < self.rules.tag_count
        ):
            raise ValueError("the candidates, offsets and arc scores do not fit together")

    cdef void parse(self, Tree tree) noexcept nogil:
        self.decide(tree)
        self.conclude(tree)

    cdef int decide(self, Tree tree) noexcept nogil:
        """Write the best projective tree. Returns as `fill` does."""
        cdef SearchSettings settings = self.settings
        if self.skips_chart:
            self.settler.settle(
                self.sentence.arc_scores, self.best_heads.data(), self.sentence.length, settings.single_root, tree.heads
            )
            return -1
        settings.threshold -= settings.narrowing
        settings.floor -= settings.narrowing
        if not settings.needs_supertags and self.is_obvious(settings.threshold, tree.heads):
            return -1
        cdef Py_ssize_t failures = self.failures
        cdef int goal = self.fill(settings)
        if self.settings.threshold == INFINITY:
            self.fallbacks += self.failures > failures or self.sentence.length > MAX_EXHAUSTIVE_LENGTH
        if goal >= 0:
            self.chart.read_tree(goal, self.pruner, tree.heads, tree.supertags, tree.levels)
        else:
            self.pruner.best_tree(0, tree.heads)
        return goal

    cdef bint is_obvious(self, float threshold, int32_t* heads) noexcept nogil:
        """Do the words' best heads form a projective tree, with no alternative within the threshold? Then write it."""
        cdef const BestHead* best = self.best_heads.data()
        cdef int word
        for word in range(self.sentence.length):
            if not best[word].runner_up < best[word].score - threshold:
                return False
            heads[word] = best[word].head
        return self.settler.is_tree(heads, self.sentence.length, self.settings.single_root)

    cdef int fill(self, SearchSettings settings) noexcept nogil:
        """Prune, and fill the chart. Returns its goal item, or -1 where the pruner's best tree is the answer."""
        cdef Sentence sentence = self.sentence
        cdef int attempt, goal = -1
        cdef float threshold
        if settings.threshold == INFINITY and sentence.length > MAX_EXHAUSTIVE_LENGTH:
            settings.threshold, settings.floor, settings.beam, settings.work_limit = 12, 20, 16, INFINITY
        cdef Limits limits = limits_of(settings, sentence.length)
        self.pruner.prepare(
            sentence.arc_scores, sentence.length, settings.floor, settings.single_root, limits.heads, self.best_heads.data()
        )
        if settings.grammar_weight == 0 or <int>self.pruner.arcs.size() > limits.arcs:
            self.pruner.select(-1, INT32_MAX)
            return -1
        # Phrases cannot do without the grammar, so they get a second and wider try.
        for attempt in range(1 + settings.needs_supertags):
            threshold = settings.threshold
            while not self.pruner.select(threshold, limits.splits):
                threshold = 0.7 * threshold - 0.25
            if not (self.pruner.is_ambiguous or settings.needs_supertags):
                return -1
            if not self.has_ranked_supertags:
                sentence.supertag_scores = self.sentence.supertag_scores = self.scorer.rank_supertags(self.first, sentence.length)
                self.has_ranked_supertags = True
            goal = self.chart.fill(
                &self.rules.model, sentence,
                Weights(
                    settings.grammar_weight, settings.arc_weight, settings.beam, not settings.needs_supertags,
                    settings.looks_ahead,
                ),
                self.pruner, limits.items,
            )
            self.splits += self.pruner.splits.size()
            self.items += self.chart.items.size()
            if goal >= 0:
                return goal
            settings.threshold += WIDENING
            settings.beam += WIDENING
            self.all_supertags.assign(sentence.length * sentence.width, ~0ULL)
            sentence.supertags = self.all_supertags.data()
        self.failures += 1
        return -1

    cdef bint cross_arcs(self, int32_t* heads) noexcept nogil:
        """Add the crossing arcs that the scores or the scorer call for. Returns whether any word moved."""
        cdef bint moved = self.settings.repair_margin < INFINITY and repair(
            self.sentence.arc_scores, self.best_heads.data(), self.sentence.length, self.settings.repair_margin,
            self.settings.single_root, heads,
        )
        return self.scorer.enforce(heads) or moved

    cdef void conclude(self, Tree tree) noexcept nogil:
        cdef bint moved = self.cross_arcs(tree.heads)
        cdef int word
        self.scorer.finish(self.first, self.sentence.length, tree.heads, tree.supertags)
        if moved:
            for word in range(self.sentence.length):
                tree.supertags[word] = -1
