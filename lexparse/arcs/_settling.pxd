cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.arcs._best_heads cimport BestHead
from lexparse.arcs._prune cimport Pruner


@cython.final
cdef class Settler:
    cdef vector[int32_t] unsettled  # the root, and then the words that `collapse` left, in order
    cdef vector[int32_t] missing  # [position]: its dependents that are not yet attached, plus 1 if it must stay
    cdef vector[int32_t] short_heads
    cdef vector[float] short_scores
    cdef Pruner pruner

    cdef bint is_tree(self, const int32_t* heads, int length, bint single_root) noexcept nogil
    cdef void count_dependents(self, const int32_t* heads, int length, bint single_root) noexcept nogil
    cdef void collapse(self, const int32_t* heads, int length) noexcept nogil
    cdef void settle(self, const float* scores, const BestHead* best, int length, bint single_root, int32_t* heads) noexcept nogil
    cdef void decode_rest(self, const float* scores, int length, bint single_root, int32_t* heads) noexcept nogil
