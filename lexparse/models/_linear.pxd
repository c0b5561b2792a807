cimport cython
from libc.stdint cimport uint32_t, uint64_t
from libcpp.vector cimport vector


cpdef enum:
    MAX_WIDTH = 1024  # of a row


@cython.final
cdef class Linear:
    cdef readonly object array
    cdef float* weights
    cdef int shift

    cdef vector[float] lags, pending
    cdef vector[uint32_t] touched
    cdef double examples
    cdef uint64_t random

    cdef void propose(self, uint32_t index, float amount) noexcept nogil
    cdef void update(self, float shortfall) noexcept nogil
    cdef bint chance(self, float probability) noexcept nogil
