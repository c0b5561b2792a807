from libc.stdint cimport int32_t


cdef class Scorer:
    cdef readonly int word_count

    cdef void score(self, int first, int length, float* scores) noexcept nogil
    cdef void rank_signs(self, int first, int length) noexcept nogil
    cdef int label(self, int modifier, int head) noexcept nogil
    cdef void finish(self, int first, int length, const int32_t* heads, const int32_t* signs) noexcept nogil
