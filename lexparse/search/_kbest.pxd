cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.search._forest cimport Forest


cdef struct Derivation:
    double weight
    int32_t edge, left, right  # the ranks of the children's derivations
    uint64_t arcs  # a hash of its set of arcs


cdef struct Ranking:
    vector[Derivation] found, waiting
    Derivation last  # taken from `waiting`, with successors still to be offered, unless its edge is -1
    bint has_started


@cython.final
cdef class BestTrees:
    cdef Forest forest
    cdef bint distinct_arcs
    cdef vector[Ranking] rankings
    cdef vector[int32_t] first_edges, edges_by_node
    cdef vector[double] best
    cdef vector[int32_t] tree  # the edges of the tree last read, parents first and from left to right
    cdef int next_rank

    cdef void start(self) noexcept nogil
    cdef double read_next(self) noexcept nogil
    cdef bint find(self, int node, int rank) noexcept nogil
    cdef void offer(self, int edge, int left, int right) noexcept nogil
    cdef void read(self, int node, int rank) noexcept nogil
