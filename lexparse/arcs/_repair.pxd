from libc.stdint cimport int32_t
from libcpp.vector cimport vector


cdef bint is_projective_tree(const int32_t* heads, int length, vector[int32_t]& scratch) noexcept nogil
cdef bint can_cross(const int32_t* heads, int length, int head, int word, bint single_root) noexcept nogil
cdef bint repair(const float* scores, int length, float margin, bint single_root, int32_t* heads) noexcept nogil
