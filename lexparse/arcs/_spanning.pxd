cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.arcs._prune cimport Pruner


@cython.final
cdef class Decoder:
    cdef bint is_projective
    cdef Pruner pruner
    cdef vector[double] weights
    cdef vector[int32_t] origins, incoming, parents, owners, visits

    cdef void decode(self, const float* scores, int length, bint single_root, int32_t* heads) noexcept nogil
    cdef void span(self, const float* scores, int size, bint single_root, int32_t* heads) noexcept nogil
    cdef int best_source(self, int slot, int size) noexcept nogil
    cdef void absorb(self, int slot, int other, int size) noexcept nogil
