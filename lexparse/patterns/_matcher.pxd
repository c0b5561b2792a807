"""The steps of a plan, and what they read."""

from libc.stdint cimport int32_t, uint64_t


cpdef enum Op:
    # These find node `a` from node `b`. Unless the step `binds`, they only check the word that `a` has.
    EACH_WORD, HEAD, DEPENDENT, ANCESTOR, DESCENDANT
    OFFSET  # `a` is `x` words after `b`
    NO_WORD  # `a` is left out of the match
    # Tests.
    TEST  # table `x` is true of `a` in layer `y`
    SENTENCE_TEST  # table `x` is true of the sentence
    EQUAL, UNEQUAL  # table `x` of `a` in layer `c`, and table `y` of `b` in layer `d`; -1 is no value
    DISTANCE  # `b` - `a` is from `x` to `y`; with `c` its size is, and with `d` it is not
    STRETCHES  # that from `a` to `b` has the placing `x` to that from `c` to `d`
    # Control.
    FORK  # run the next step, and then step `x`
    JUMP  # to step `x`
    WITH, WITHOUT  # its block starts at the next step, and step `x` follows it
    ACCEPT  # the end of the block of step `x`
    MATCH


cpdef enum Fault:
    NONE, TOO_MANY_STEPS, TOO_MANY_MATCHES


cpdef enum:
    MOST_NODES = 64
    HEADS = 0
    LABELS = 1
    TAGS = 2


cdef enum:  # as `request.Placing`
    DISJOINT, COVERED, CROSSING, STRICTLY_INSIDE


cdef enum:
    LONGEST_WITH_PATHS = 300  # words; the table of paths grows with their square


cdef struct Step:
    int32_t op, binds, a, b, c, d, x, y
    uint64_t others  # the nodes that `a` must differ from, as bits


cdef struct Layer:
    const int32_t* starts
    const uint64_t* masks


cdef inline int first_row(Layer layer, int word) noexcept nogil:
    return layer.starts[word] if layer.masks else word


cdef inline bint has_placing(int placing, int a, int b, int c, int d) noexcept nogil:
    cdef int left = min(a, b), right = max(a, b), other_left = min(c, d), other_right = max(c, d)
    if placing == DISJOINT:
        return right <= other_left or other_right <= left
    if placing == COVERED:
        return other_left <= left and right <= other_right
    if placing == STRICTLY_INSIDE:
        return other_left < left and right < other_right
    return left < other_left < right < other_right or other_left < left < other_right < right
