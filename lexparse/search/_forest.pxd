cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef struct Edge:
    int32_t parent, left, right  # nodes; a missing child is -1
    # What the edge attaches to what, and how, in the numbering of the forest's source. Nothing if `dependent` < 0.
    int32_t dependent, governor, step
    double weight  # a logarithm


cdef struct Expectation:
    int32_t dependent, governor, step
    double value


cdef struct Sums:
    double ratio, scale  # a node's inside sum is ratio * exp(scale)
    double flow


cdef object copied(const void* data, Py_ssize_t count, dtype)


@cython.final
cdef class Forest:
    cdef vector[Edge] edges
    cdef readonly int node_count, root
    cdef vector[Sums] sums
    cdef vector[double] flows  # by edge
    cdef vector[Expectation] expectations
    cdef vector[int32_t] numbers

    cdef void trim(self, int root) noexcept nogil
    cdef double fill_inside(self) noexcept nogil
    cdef void fill_flow(self) noexcept nogil
    cdef void fill_expectations(self) noexcept nogil
