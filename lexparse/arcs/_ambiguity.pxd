from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.arcs._prune cimport Pruner


cdef enum:
    # What pruning left in doubt about a word.
    OWN_HEAD = 1
    DEPENDENTS = 2
    DEPENDENTS_SUPERTAG = 4
    SUBTREE = 8
    EVERYTHING = 15


cdef struct Standing:
    int32_t ambiguity
    int32_t head, head_count  # `head` is one of them
    int32_t[2] arc_counts  # on its left and on its right


cdef void find_ambiguity(Pruner pruner, const int32_t* tags, int width, vector[Standing]& words) noexcept nogil
