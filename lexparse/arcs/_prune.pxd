cimport cython
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.arcs._best_heads cimport BestHead


cdef struct Cell:
    # A half-span from `head` to `end`, or with `is_arc` the arc from `head` to the word at `end`.
    int32_t head, end, side
    bint is_arc
    bint is_outer  # of some split, so that the half may be a finished one
    int32_t first_split, last_split  # none for a bare word; the best comes first
    int32_t regret  # how far the best tree through this cell is behind the best of all


cdef struct Split:
    # Of an arc: the head's half so far, and the modifier's facing half.
    # Of a half: its outermost arc, and the modifier's far half.
    int32_t inner, outer


cdef struct Arc:
    int32_t head, modifier, score, inside, cell


cdef struct Rightward:
    int32_t head, modifier, inside  # of an arc whose head comes first


@cython.final
cdef class Pruner:
    # The result: `order` lists the cells from the whole sentence (cell 0) down.
    cdef vector[Cell] cells
    cdef vector[Split] splits
    cdef vector[int32_t] order
    cdef bint is_ambiguous

    cdef int size
    cdef bint single_root
    cdef vector[Arc] chosen, arcs
    cdef vector[Rightward] rightward  # in the order of their modifiers
    cdef vector[int32_t] first_arcs, first_right_arcs, inward_arcs, first_inward_arcs
    cdef vector[int32_t] inside, half_cells, column
    cdef vector[float] best_scores

    cdef void prepare(
        self, const float* scores, int length, float floor, bint single_root, int most_heads, const BestHead* best=*
    ) noexcept nogil
    cdef bint select(self, float threshold, Py_ssize_t most_splits) noexcept nogil
    cdef void best_tree(self, int cell, int32_t* heads) noexcept nogil

    cdef void choose_arcs(self, const float* scores, float floor, int most_heads, const BestHead* known) noexcept nogil
    cdef void fill_inside(self) noexcept nogil
    cdef int reach(self, int32_t* cell, int head, int end, int side, bint is_arc, int regret) noexcept nogil
    cdef int reach_half(self, int head, int end, int side, int regret) noexcept nogil
    cdef void add_split(self, int cell, int inner, int outer, bint is_best) noexcept nogil
    cdef void expand_half(self, int head, int end, int side, int threshold) noexcept nogil
    cdef void expand_arc(self, const Arc* arc, int threshold) noexcept nogil
