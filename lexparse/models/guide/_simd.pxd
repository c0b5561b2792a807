from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t


cdef extern from "_simd.h" nogil:
    const int PANEL, GRAIN, BLOCK, WIDEST_PROJECTION, PROJECTION_UNIT, PLACES, ZERO_POINT

    cdef struct Matrix:
        const int8_t* weights
        const float* scales
        const float* biases
        int depth, columns

    cdef struct Kernels:
        const char* name
        void (*widen)(const int16_t* sums, float scale, int count, float* values) noexcept nogil
        void (*quantize)(const float* values, const float* scales, int count, uint8_t* activations) noexcept nogil
        void (*multiply)(
            const Matrix* matrix, const uint8_t* activations, int rows, const float** earlier, float* products
        ) noexcept nogil
        void (*open_gates)(float* sums, ptrdiff_t units, float* cells, float* states, uint8_t* activations) noexcept nogil
        void (*fix_point)(const float* values, int count, int16_t* projections) noexcept nogil
        int32_t (*score_blocks)(
            const int16_t* query, int width, const int16_t* blocks, const int32_t* biases, int count, int32_t* scores
        ) noexcept nogil

    int available_kernels(Kernels* paths)
