from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.search._chart_forest cimport ForestSearch
from lexparse.search._search cimport Tree


cdef struct Row:
    int32_t word, governor  # in the batch; the root is -1
    int32_t step  # as in the forest; -1 for an arc from outside it
    int32_t label
    double value


cdef class MarginalSearch(ForestSearch):
    cdef bint wants_rows, wants_labels, wants_expected_heads
    cdef vector[Row] found
    cdef vector[float] shares, softmax
    cdef float[:, ::1] clues
    # [word, 3]: its head's share of the forest, and of the arc scores; how far its second tag is behind
    cdef readonly object evidence

    cdef void choose_expected_heads(self, Tree tree) noexcept nogil
    cdef void fill_softmax(self, int word) noexcept nogil
    cdef void note_clues(self, int word, int head) noexcept nogil
    cdef size_t add_rows(self, int word, size_t next, const int32_t* heads) noexcept nogil
    cdef void add_row(self, int word, int head, int step, double value) noexcept nogil
