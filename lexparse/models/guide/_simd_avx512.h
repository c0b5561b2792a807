// The operations of _simd_portable.h in AVX-512, with or without VNNI.
using Floats = __m512;
using Ints = __m512i;
constexpr int LANES = 16, TILE_ROWS = 4, TILE_COLUMNS = 32;

TARGET inline Floats load(const float* place) { return _mm512_loadu_ps(place); }
TARGET inline void store(float* place, Floats values) { _mm512_storeu_ps(place, values); }
TARGET inline Floats magnitude(Floats values) { return _mm512_abs_ps(values); }
TARGET inline Floats to_floats(Ints values) { return _mm512_cvtepi32_ps(values); }

TARGET inline Floats load_shorts(const int16_t* place) {
    return to_floats(_mm512_cvtepi16_epi32(_mm256_loadu_si256((const __m256i*)place)));
}

TARGET inline void store_shorts(int16_t* place, Floats values) {
    _mm256_storeu_si256((__m256i*)place, _mm512_cvtepi32_epi16(_mm512_cvttps_epi32(values)));
}

TARGET inline void store_bytes(uint8_t* place, Floats values) {
    _mm_storeu_si128((__m128i*)place, _mm512_cvtepi32_epi8(_mm512_cvttps_epi32(values)));
}

TARGET inline Floats clip(Floats values, float low, float high) {
    return _mm512_min_ps(_mm512_max_ps(values, _mm512_set1_ps(low)), _mm512_set1_ps(high));
}

template <int ROWS, int LENGTH>
TARGET inline void add_run(const int8_t* weights, const uint8_t* activations, ptrdiff_t depth, Ints (*totals)[2]) {
    [[maybe_unused]] Ints sums[ROWS][2];
#pragma GCC unroll 8
    for (int quad = 0; quad < LENGTH; quad += 4) {
        const int8_t* columns = weights + quad * PANEL;
        Ints pair[2] = {_mm512_loadu_si512(columns), _mm512_loadu_si512(columns + 64)};
        for (int row = 0; row < ROWS; row++) {
            Ints inputs = _mm512_set1_epi32(four_bytes(activations + row * depth + quad));
            for (int i = 0; i < 2; i++) {
#ifdef HAS_VNNI
                totals[row][i] = _mm512_dpbusd_epi32(totals[row][i], inputs, pair[i]);
#else
                Ints products = _mm512_maddubs_epi16(inputs, pair[i]);
                sums[row][i] = quad ? _mm512_add_epi16(sums[row][i], products) : products;
                PIN(sums[row][i]);
#endif
            }
        }
    }
#ifndef HAS_VNNI
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < 2; i++)
            totals[row][i] = _mm512_add_epi32(totals[row][i], _mm512_madd_epi16(sums[row][i], _mm512_set1_epi16(1)));
#endif
}

template <int WIDTH>
TARGET inline int32_t score_with(const int16_t* query, const int16_t* blocks, const int32_t* biases, int count,
                                 int32_t* scores) {
    Ints best = _mm512_set1_epi32(INT32_MIN);
    for (int first = 0; first < count * BLOCK; first += BLOCK) {
        Ints sums = _mm512_setzero_si512();
#pragma GCC unroll 16
        for (int k = 0; k < WIDTH; k += 2, blocks += 2 * BLOCK) {
            Ints pair = _mm512_set1_epi32(four_bytes(query + k));
            sums = _mm512_add_epi32(sums, _mm512_madd_epi16(pair, _mm512_loadu_si512(blocks)));
        }
        Ints high_bits = _mm512_and_si512(sums, _mm512_set1_epi32(-PLACES));
        Ints score = _mm512_add_epi32(high_bits, _mm512_loadu_si512(biases + first));
        _mm512_storeu_si512(scores + first, score);
        best = _mm512_max_epi32(best, score);
    }
    return _mm512_reduce_max_epi32(best);
}
