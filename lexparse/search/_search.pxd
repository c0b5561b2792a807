from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from lexparse._chart cimport Chart, Sentence
from lexparse.arcs._best_heads cimport BestHead
from lexparse.arcs._prune cimport Pruner
from lexparse.arcs._scorer cimport Scorer
from lexparse.arcs._settling cimport Settler
from lexparse.models.collins._rules cimport Rules


cdef struct SearchSettings:
    float threshold, floor, beam, grammar_weight, arc_weight, repair_margin, narrowing, work_limit
    bint single_root, needs_supertags, breaks_ties, looks_ahead


cdef struct Limits:
    # The most work that one sentence may take.
    int heads  # of a word, besides the root and its neighbours
    int arcs  # with more, the grammar is not asked
    int splits, items


cdef struct Tree:
    # Entry m - 1 is about word m.
    int32_t* heads
    int32_t* supertags
    int32_t* levels


cdef class Search:
    cdef Rules rules
    cdef SearchSettings settings
    cdef Scorer scorer
    cdef Pruner pruner
    cdef Settler settler
    cdef Chart chart
    cdef bint skips_chart  # for the best tree
    cdef vector[float] arc_scores
    cdef vector[uint64_t] all_supertags
    cdef vector[BestHead] best_heads  # entry m - 1 is about word m
    cdef Sentence batch  # all its words
    # The sentence under way, and its first word in the batch.
    cdef Sentence sentence
    cdef int first
    cdef bint has_ranked_supertags
    cdef readonly Py_ssize_t splits, items, failures
    cdef readonly Py_ssize_t fallbacks  # sentences in which the pruner had a say, though it was to have none

    cdef attach(self, Scorer scorer, candidates)
    cdef void parse_sentence(self, int first, int length, Tree tree) noexcept nogil
    cdef check(self, offsets, candidates, order)
    cdef void parse(self, Tree tree) noexcept nogil
    cdef int decide(self, Tree tree) noexcept nogil
    cdef bint is_obvious(self, float threshold, int32_t* heads) noexcept nogil
    cdef int fill(self, SearchSettings settings) noexcept nogil
    cdef bint cross_arcs(self, int32_t* heads) noexcept nogil
    cdef void conclude(self, Tree tree) noexcept nogil
