from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef struct Choice:
    int32_t value
    float score  # in nats; 0 for the best choice, and less for the others


cdef inline float highest(const float* scores, int count) noexcept nogil:
    """In four lanes, so that no comparison waits for the one before."""
    cdef float[4] best = [-INFINITY, -INFINITY, -INFINITY, -INFINITY]
    cdef int i, lane
    for i in range(count // 4):
        for lane in range(4):
            best[lane] = max(best[lane], scores[4 * i + lane])
    for i in range(count // 4 * 4, count):
        best[0] = max(best[0], scores[i])
    return max(max(best[0], best[1]), max(best[2], best[3]))


cdef class Scorer:
    cdef readonly int word_count

    cdef void label_choices(self, int modifier, int head, float beam, vector[Choice]& found) noexcept nogil
    cdef void tag_choices(self, int word, int tag, float beam, vector[Choice]& found) noexcept nogil
    cdef void score(self, int first, int length, float* scores) noexcept nogil
    cdef const float* rank_supertags(self, int first, int length) noexcept nogil
    cdef int label(self, int modifier, int head) noexcept nogil
    cdef float label_score(self, int modifier, int head, int label) noexcept nogil
    cdef bint enforce(self, int32_t* heads) noexcept nogil
    cdef void finish(self, int first, int length, const int32_t* heads, const int32_t* supertags) noexcept nogil
