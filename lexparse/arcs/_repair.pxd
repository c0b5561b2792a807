from libc.stdint cimport int32_t

from lexparse.arcs._best_heads cimport BestHead


cdef bint can_cross(const int32_t* heads, int length, int head, int word, bint single_root) noexcept nogil
cdef bint repair(
    const float* scores, const BestHead* best, int length, float margin, bint single_root, int32_t* heads
) noexcept nogil
