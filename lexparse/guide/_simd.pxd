from libc.stdint cimport int8_t, uint8_t


cdef extern from "_simd.h" nogil:
    const int PANEL, RUN, BLOCK, ROLE, CODE_ZERO

    cdef struct Matrix:
        const int8_t* weights
        const float* scales
        const float* biases
        int depth, columns

    cdef struct Kernels:
        const char* name
        void (*quantize)(const float* values, const float* scales, int count, uint8_t* codes) noexcept nogil
        void (*multiply)(const Matrix* matrix, const uint8_t* codes, int rows, float* products) noexcept nogil
        void (*open_gates)(const float* sums, int units, float* cells, float* states, uint8_t* codes) noexcept nogil
        void (*score_blocks)(const float* query, const float* blocks, int count, float* scores) noexcept nogil

    int available_kernels(Kernels* paths)
