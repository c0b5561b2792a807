// The operations of _simd_portable.h in AVX2.
using Floats = __m256;
using Ints = __m256i;
constexpr int LANES = 8, TILE_ROWS = 4, TILE_COLUMNS = 16;

TARGET inline Floats load(const float* place) { return _mm256_loadu_ps(place); }
TARGET inline Ints load_ints(const void* place) { return _mm256_loadu_si256((const Ints*)place); }
TARGET inline void store(float* place, Floats values) { _mm256_storeu_ps(place, values); }
TARGET inline Floats magnitude(Floats values) { return _mm256_andnot_ps(_mm256_set1_ps(-0.f), values); }
TARGET inline Floats to_floats(Ints values) { return _mm256_cvtepi32_ps(values); }

TARGET inline Floats load_shorts(const int16_t* place) {
    return to_floats(_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i*)place)));
}

TARGET inline __m128i to_shorts(Floats values) {
    Ints whole = _mm256_cvttps_epi32(values);
    return _mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
}

TARGET inline void store_shorts(int16_t* place, Floats values) { _mm_storeu_si128((__m128i*)place, to_shorts(values)); }

TARGET inline void store_bytes(uint8_t* place, Floats values) {
    __m128i shorts = to_shorts(values);
    _mm_storel_epi64((__m128i*)place, _mm_packus_epi16(shorts, shorts));
}

TARGET inline Floats clip(Floats values, float low, float high) {
    return _mm256_min_ps(_mm256_max_ps(values, _mm256_set1_ps(low)), _mm256_set1_ps(high));
}

template <int ROWS, int LENGTH>
TARGET inline void add_run(const int8_t* weights, const uint8_t* activations, ptrdiff_t depth, Ints (*totals)[2]) {
    Ints sums[ROWS][2];
#pragma GCC unroll 8
    for (int quad = 0; quad < LENGTH; quad += 4) {
        Ints pair[2] = {load_ints(weights + quad * PANEL), load_ints(weights + quad * PANEL + 32)};
        for (int row = 0; row < ROWS; row++) {
            Ints inputs = _mm256_set1_epi32(four_bytes(activations + row * depth + quad));
            for (int i = 0; i < 2; i++) {
                Ints products = _mm256_maddubs_epi16(inputs, pair[i]);
                sums[row][i] = quad ? _mm256_add_epi16(sums[row][i], products) : products;
                PIN(sums[row][i]);
            }
        }
    }
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < 2; i++)
            totals[row][i] = _mm256_add_epi32(totals[row][i], _mm256_madd_epi16(sums[row][i], _mm256_set1_epi16(1)));
}

template <int WIDTH, int BLOCKS>
TARGET inline Ints score_some(const int16_t* query, const int16_t* blocks, const int32_t* biases, int32_t* scores,
                              Ints best) {
    Ints sums[2 * BLOCKS] = {};
#pragma GCC unroll 4
    for (ptrdiff_t k = 0; k < WIDTH; k += 2, blocks += 2 * BLOCK) {
        Ints pair = _mm256_set1_epi32(four_bytes(query + k));
        for (int i = 0; i < 2 * BLOCKS; i++) {
            Ints vectors = load_ints(blocks + i / 2 * WIDTH * BLOCK + i % 2 * BLOCK);
            sums[i] = _mm256_add_epi32(sums[i], _mm256_madd_epi16(pair, vectors));
            PIN(sums[i]);
        }
    }
    for (int i = 0; i < 2 * BLOCKS; i++) {
        Ints score = _mm256_add_epi32(_mm256_and_si256(sums[i], _mm256_set1_epi32(-PLACES)), load_ints(biases + 8 * i));
        _mm256_storeu_si256((Ints*)(scores + 8 * i), score);
        best = _mm256_max_epi32(best, score);
    }
    return best;
}

template <int WIDTH>
TARGET inline int32_t score_with(const int16_t* query, const int16_t* blocks, const int32_t* biases, int count,
                                 int32_t* scores) {
    Ints best = _mm256_set1_epi32(INT32_MIN);
    // Two blocks share the loads of the query.
    for (; count >= 2; count -= 2, blocks += 2 * WIDTH * BLOCK, biases += 2 * BLOCK, scores += 2 * BLOCK)
        best = score_some<WIDTH, 2>(query, blocks, biases, scores, best);
    if (count) best = score_some<WIDTH, 1>(query, blocks, biases, scores, best);
    __m128i half = _mm_max_epi32(_mm256_castsi256_si128(best), _mm256_extracti128_si256(best, 1));
    half = _mm_max_epi32(half, _mm_shuffle_epi32(half, 0x4E));
    return _mm_cvtsi128_si32(_mm_max_epi32(half, _mm_shuffle_epi32(half, 0xB1)));
}
