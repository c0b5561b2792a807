// The guide's inner loops, compiled once for each instruction set and chosen at run time.
// Integer sums are exact and float sums have a fixed order, so every path gives the same bits.
#pragma once
#include <cmath>
#include <cstdint>
#include <cstring>

constexpr int PANEL = 32;     // columns that lie together
constexpr int RUN = 32;       // rows whose products may be summed in 16 bits; quantize.py sees to that
constexpr int BLOCK = 16;     // choices that lie together
constexpr int ROLE = 64;      // shapes.ROLE_WIDTH
constexpr int CODE_ZERO = 64; // codes are 0 to 127

struct Matrix {
    const int8_t* weights;  // [columns / PANEL][depth / 4][PANEL][4]
    const float* scales;    // [columns]
    const float* biases;    // [columns]
    int depth, columns;     // multiples of RUN and PANEL
};

struct Kernels {
    const char* name;
    void (*quantize)(const float* values, const float* scales, int count, uint8_t* codes);
    void (*multiply)(const Matrix* matrix, const uint8_t* codes, int rows, float* products);
    void (*open_gates)(const float* sums, int units, float* cells, float* states, uint8_t* codes);
    void (*score_blocks)(const float* query, const float* blocks, int count, float* scores);
};

namespace portable {
#define TARGET
constexpr int TILE_ROWS = 1;

template <int ROWS>
inline void sum_tile(const int8_t* weights, const uint8_t* codes, int depth, int32_t (*totals)[PANEL]) {
    for (int column = 0; column < PANEL; column++) totals[0][column] = 0;
    for (int k = 0; k < depth; k += RUN) {
        int16_t sums[4 * PANEL] = {};
        for (int quad = k; quad < k + RUN; quad += 4)
            for (int column = 0; column < PANEL; column++)
                for (int i = 0; i < 4; i++) sums[4 * column + i] += codes[quad + i] * weights[quad * PANEL + 4 * column + i];
        for (int i = 0; i < 4 * PANEL; i++) totals[0][i / 4] += sums[i];
    }
}
#include "_simd_path.h"
#undef TARGET
}

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

inline int32_t quad_at(const uint8_t* codes) {
    int32_t quad;
    memcpy(&quad, codes, sizeof quad);
    return quad;
}

// Keeps a sum in its register. The compiler would regroup the additions, and spill.
#define PIN(sum) asm("" : "+v"(sum))

namespace avx2 {
#define TARGET __attribute__((target("avx2")))
constexpr int TILE_ROWS = 4;

template <int ROWS>
TARGET inline void sum_tile(const int8_t* weights, const uint8_t* codes, int depth, int32_t (*totals)[PANEL]) {
    memset(totals, 0, ROWS * sizeof totals[0]);
    for (int half = 0; half < PANEL; half += 16)
        for (int k = 0; k < depth; k += RUN) {
            __m256i sums[ROWS][2] = {};
            for (int quad = k; quad < k + RUN; quad += 4) {
                const __m256i* columns = (const __m256i*)(weights + quad * PANEL + 4 * half);
                __m256i pair[2] = {_mm256_loadu_si256(columns), _mm256_loadu_si256(columns + 1)};
                for (int row = 0; row < ROWS; row++) {
                    __m256i inputs = _mm256_set1_epi32(quad_at(codes + row * depth + quad));
                    for (int i = 0; i < 2; i++) {
                        sums[row][i] = _mm256_add_epi16(sums[row][i], _mm256_maddubs_epi16(inputs, pair[i]));
                        PIN(sums[row][i]);
                    }
                }
            }
            for (int row = 0; row < ROWS; row++)
                for (int i = 0; i < 2; i++) {
                    __m256i* total = (__m256i*)&totals[row][half + 8 * i];
                    *total = _mm256_add_epi32(*total, _mm256_madd_epi16(sums[row][i], _mm256_set1_epi16(1)));
                }
        }
}
#include "_simd_path.h"
#undef TARGET
}

namespace avx512 {
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl")))
constexpr int TILE_ROWS = 4;

template <int ROWS>
TARGET inline void sum_tile(const int8_t* weights, const uint8_t* codes, int depth, int32_t (*totals)[PANEL]) {
    __m512i wide[ROWS][2] = {};
    for (int k = 0; k < depth; k += RUN) {
        __m512i sums[ROWS][2] = {};
        for (int quad = k; quad < k + RUN; quad += 4) {
            __m512i pair[2] = {_mm512_loadu_si512(weights + quad * PANEL), _mm512_loadu_si512(weights + quad * PANEL + 64)};
            for (int row = 0; row < ROWS; row++) {
                __m512i inputs = _mm512_set1_epi32(quad_at(codes + row * depth + quad));
                for (int i = 0; i < 2; i++) {
                    sums[row][i] = _mm512_add_epi16(sums[row][i], _mm512_maddubs_epi16(inputs, pair[i]));
                    PIN(sums[row][i]);
                }
            }
        }
        for (int row = 0; row < ROWS; row++)
            for (int i = 0; i < 2; i++)
                wide[row][i] = _mm512_add_epi32(wide[row][i], _mm512_madd_epi16(sums[row][i], _mm512_set1_epi16(1)));
    }
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < 2; i++) _mm512_storeu_si512(&totals[row][16 * i], wide[row][i]);
}
#include "_simd_path.h"
#undef TARGET
}

namespace vnni {
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,avx512vnni")))
constexpr int TILE_ROWS = 4;

template <int ROWS>
TARGET inline void sum_tile(const int8_t* weights, const uint8_t* codes, int depth, int32_t (*totals)[PANEL]) {
    __m512i sums[ROWS][2] = {};
    for (int quad = 0; quad < depth; quad += 4) {
        __m512i pair[2] = {_mm512_loadu_si512(weights + quad * PANEL), _mm512_loadu_si512(weights + quad * PANEL + 64)};
        for (int row = 0; row < ROWS; row++) {
            __m512i inputs = _mm512_set1_epi32(quad_at(codes + row * depth + quad));
            for (int i = 0; i < 2; i++) {
                sums[row][i] = _mm512_dpbusd_epi32(sums[row][i], inputs, pair[i]);
                PIN(sums[row][i]);
            }
        }
    }
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < 2; i++) _mm512_storeu_si512(&totals[row][16 * i], sums[row][i]);
}
#include "_simd_path.h"
#undef TARGET
}
#endif

#define KERNELS(path) Kernels{#path, path::quantize, path::multiply, path::open_gates, path::score_blocks}

// Writes the paths that this processor can run, the fastest first, and returns how many.
inline int available_kernels(Kernels* paths) {
    int count = 0;
#if defined(__x86_64__) && defined(__GNUC__)
    bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    if (wide && __builtin_cpu_supports("avx512vnni")) paths[count++] = KERNELS(vnni);
    if (wide) paths[count++] = KERNELS(avx512);
    if (__builtin_cpu_supports("avx2")) paths[count++] = KERNELS(avx2);
#endif
    paths[count++] = KERNELS(portable);
    return count;
}
