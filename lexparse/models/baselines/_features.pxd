cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.models._linear cimport Linear


cpdef enum Link:
    # From a word to another. The first five follow the tree, and the rest the sentence.
    HEAD, LEFT, LEFT2, RIGHT, RIGHT2, PREVIOUS, NEXT, VERB_BEFORE, VERB_AFTER


cpdef enum Measure:
    # Of the stretch from one word to another.
    DIRECTION, DISTANCE, VERBS, COMMAS, LIKE_FIRST, LIKE_SECOND, BETWEEN


cpdef enum Kind:
    ATTRIBUTE, EQUALITY, VALENCY, MEASURE


cpdef enum:
    BASES = 8  # the places that a parser sets; all others are reached by links
    MOST_ATOMS = 6  # of a template
    IS_VERB = 64  # in a word's class, above its part of speech
    IS_COMMA = 128


cdef struct Node:
    int16_t[5] links
    int16_t[2] valency
    int16_t order  # for Malt: the word at this index of the stack or the buffer


cdef struct Surroundings:
    int32_t[4] links


@cython.final
cdef class Features:
    cdef const int32_t[:, ::1] places, atoms, templates
    cdef int plain_count
    cdef const uint64_t[:, ::1] words
    cdef const uint8_t[::1] word_classes
    cdef Linear model

    cdef int length, width
    cdef vector[uint64_t] table, values
    cdef vector[uint8_t] classes
    cdef vector[Surroundings] surroundings
    cdef vector[int32_t] positions, active
    cdef int active_plain
    cdef uint64_t[6] measures
    cdef uint8_t[65] between
    cdef int between_count

    cdef void load(self, int first, int length, float dropout) noexcept nogil
    cdef void clear(self, Node* nodes) noexcept nogil
    cdef void measure(self, int one, int other) noexcept nogil
    cdef int extract(self, const Node* nodes, uint32_t* rows) noexcept nogil
    cdef int most_rows(self) noexcept nogil


cdef inline void attach(Node* nodes, int head, int word) noexcept nogil:
    """The latest dependent on a side counts as the outermost."""
    cdef int side = word > head, outer = RIGHT if side else LEFT
    nodes[word].links[<int>HEAD] = head
    nodes[head].links[outer + 1] = nodes[head].links[outer]
    nodes[head].links[outer] = word
    nodes[head].valency[side] += nodes[head].valency[side] < 4
