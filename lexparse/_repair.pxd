from libc.stdint cimport int32_t


cdef bint can_cross(const int32_t* heads, int length, int head, int word, bint single_root) noexcept nogil
cdef bint repair(const float* scores, int length, float margin, bint single_root, int32_t* heads) noexcept nogil
