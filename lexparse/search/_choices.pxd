cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.arcs._scorer cimport Choice, Scorer


cdef struct Chance:
    int32_t value
    float probability


@cython.final
cdef class Chances:
    cdef float label_temperature, tag_temperature
    cdef vector[Chance] found
    cdef vector[Choice] choices, tags

    cdef void of_labels(self, Scorer scorer, int word, int head) noexcept nogil
    cdef void of_tags(self, Scorer scorer, int word) noexcept nogil
