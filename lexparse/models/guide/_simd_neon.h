// The operations of _simd_portable.h in 64-bit ARM's NEON, with or without the dot-product instructions.
using Floats = float32x4_t;
using Ints = int32x4_t;
constexpr int LANES = 4, TILE_ROWS = 4;

TARGET inline Floats load(const float* place) { return vld1q_f32(place); }
TARGET inline void store(float* place, Floats values) { vst1q_f32(place, values); }
TARGET inline Floats magnitude(Floats values) { return vabsq_f32(values); }
TARGET inline Floats to_floats(Ints values) { return vcvtq_f32_s32(values); }
TARGET inline Floats load_shorts(const int16_t* place) { return to_floats(vmovl_s16(vld1_s16(place))); }
TARGET inline void store_shorts(int16_t* place, Floats values) { vst1_s16(place, vmovn_s32(vcvtq_s32_f32(values))); }

TARGET inline void store_bytes(uint8_t* place, Floats values) {
    const uint8x8_t low_bytes = {0, 4, 8, 12};
    uint8x8_t bytes = vqtbl1_u8(vreinterpretq_u8_s32(vcvtq_s32_f32(values)), low_bytes);
    uint32_t four = vget_lane_u32(vreinterpret_u32_u8(bytes), 0);
    __builtin_memcpy(place, &four, sizeof four);  // a fortified memcpy may not be inlined into another TARGET
}

// The "nm" forms turn a quiet NaN into `low`. Only results of arithmetic are clipped, and those never signal.
TARGET inline Floats clip(Floats values, float low, float high) {
    return vminnmq_f32(vmaxnmq_f32(values, vdupq_n_f32(low)), vdupq_n_f32(high));
}

// A vector of weights is four columns of four rows. Activations are below 128, so they can be read as signed.
#ifdef WITH_DOTPROD
constexpr int TILE_COLUMNS = 16;

// Adds the products of the QUADth four of each row's sixteen activations.
template <int ROWS, int QUAD>
TARGET inline void add_quad(const int8_t* weights, const int8x16_t* inputs, Ints (*totals)[4]) {
    for (int i = 0; i < 4; i++) {
        int8x16_t columns = vld1q_s8(weights + 4 * QUAD * PANEL + 16 * i);
        for (int row = 0; row < ROWS; row++) totals[row][i] = vdotq_laneq_s32(totals[row][i], columns, inputs[row], QUAD);
    }
}

template <int ROWS, int LENGTH>
TARGET inline void add_run(const int8_t* weights, const uint8_t* activations, ptrdiff_t depth, Ints (*totals)[4]) {
    for (const uint8_t* end = activations + LENGTH; activations < end; activations += 16, weights += 16 * PANEL) {
        int8x16_t inputs[ROWS];
        for (int row = 0; row < ROWS; row++) inputs[row] = vreinterpretq_s8_u8(vld1q_u8(activations + row * depth));
        add_quad<ROWS, 0>(weights, inputs, totals);
        add_quad<ROWS, 1>(weights, inputs, totals);
        add_quad<ROWS, 2>(weights, inputs, totals);
        add_quad<ROWS, 3>(weights, inputs, totals);
    }
}

using neon::score_with;  // the dot products are for bytes only
#else
constexpr int TILE_COLUMNS = 8;

template <int ROWS, int LENGTH>
inline void add_run(const int8_t* weights, const uint8_t* activations, ptrdiff_t depth, Ints (*totals)[2]) {
    int16x8_t low[ROWS][2] = {}, high[ROWS][2] = {};
#pragma GCC unroll 8
    for (int quad = 0; quad < LENGTH; quad += 4) {
        asm volatile("" ::: "memory");  // the compiler would load the whole run first, and spill
        int8x16_t pair[2] = {vld1q_s8(weights + quad * PANEL), vld1q_s8(weights + quad * PANEL + 16)};
        for (int row = 0; row < ROWS; row++) {
            int8x16_t inputs = vreinterpretq_s8_s32(vdupq_n_s32(four_bytes(activations + row * depth + quad)));
            for (int i = 0; i < 2; i++) {
                low[row][i] = vmlal_s8(low[row][i], vget_low_s8(inputs), vget_low_s8(pair[i]));
                high[row][i] = vmlal_high_s8(high[row][i], inputs, pair[i]);
            }
        }
    }
    // Two neighbouring rows' sums still fit 16 bits; see RUN.
    for (int row = 0; row < ROWS; row++)
        for (int i = 0; i < 2; i++) totals[row][i] = vpadalq_s16(totals[row][i], vpaddq_s16(low[row][i], high[row][i]));
}

template <int WIDTH>
inline int32_t score_with(const int16_t* query, const int16_t* blocks, const int32_t* biases, int count,
                          int32_t* scores) {
    Ints best = vdupq_n_s32(INT32_MIN);
    for (; count > 0; count--, biases += BLOCK, scores += BLOCK) {
        Ints low[4] = {}, high[4] = {};
#pragma GCC unroll 4
        for (ptrdiff_t k = 0; k < WIDTH; k += 2, blocks += 2 * BLOCK) {
            int16x8_t pair = vreinterpretq_s16_s32(vdupq_n_s32(four_bytes(query + k)));
            for (int i = 0; i < 4; i++) {
                int16x8_t vectors = vld1q_s16(blocks + 8 * i);
                low[i] = vmlal_s16(low[i], vget_low_s16(pair), vget_low_s16(vectors));
                high[i] = vmlal_high_s16(high[i], pair, vectors);
            }
        }
        for (int i = 0; i < 4; i++) {
            Ints high_bits = vandq_s32(vpaddq_s32(low[i], high[i]), vdupq_n_s32(-PLACES));
            // Unsigned, since the sum may wrap.
            Ints score = Ints(uint32x4_t(high_bits) + uint32x4_t(vld1q_s32(biases + 4 * i)));
            vst1q_s32(scores + 4 * i, score);
            best = vmaxq_s32(best, score);
        }
    }
    return vmaxvq_s32(best);
}
#endif
