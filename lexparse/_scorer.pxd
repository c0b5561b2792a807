cdef class Scorer:
    cdef readonly int word_count

    cdef void score(self, int first, int length, float* scores) noexcept nogil
