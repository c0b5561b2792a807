from libc.stdint cimport int32_t


cdef bint repair(const float* scores, int length, float margin, bint single_root, int32_t* heads) noexcept nogil
