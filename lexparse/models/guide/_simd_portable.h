// Plain C++ for any processor: vectors of one lane, and loops that a compiler can vectorize.
using Floats = float;
using Ints = int32_t;
constexpr int LANES = 1, TILE_ROWS = 1, TILE_COLUMNS = PANEL;

inline Floats load(const float* place) { return *place; }
inline void store(float* place, Floats values) { *place = values; }
inline Floats magnitude(Floats values) { return std::fabs(values); }
inline Floats to_floats(Ints values) { return values; }
inline Floats load_shorts(const int16_t* place) { return *place; }
inline void store_bytes(uint8_t* place, Floats values) { *place = int(values); }
inline void store_shorts(int16_t* place, Floats values) { *place = int(values); }

// A NaN becomes `low`.
inline Floats clip(Floats values, float low, float high) {
    values = values > low ? values : low;
    return values < high ? values : high;
}

// Adds the products of LENGTH activations of each row with as many rows of a panel's weights.
template <int ROWS, int LENGTH>
inline void add_run(const int8_t* weights, const uint8_t* activations, ptrdiff_t, Ints (*totals)[TILE_COLUMNS]) {
    int16_t sums[4 * PANEL] = {};
    for (int quad = 0; quad < LENGTH; quad += 4) {
        // The four activations over and over, so that the products are one plain loop.
        int16_t four[4] = {activations[quad], activations[quad + 1], activations[quad + 2], activations[quad + 3]}, inputs[4 * PANEL];
        uint64_t pattern;
        memcpy(&pattern, four, sizeof pattern);
        for (int column = 0; column < PANEL; column++) memcpy(inputs + 4 * column, &pattern, sizeof pattern);
        // A pointer, since Python builds with -fwrapv, under which a computed index is not vectorized.
        const int8_t* columns = weights + quad * PANEL;
        for (int i = 0; i < 4 * PANEL; i++) sums[i] += inputs[i] * columns[i];
    }
    for (int column = 0; column < PANEL; column++)
        for (int i = 0; i < 4; i++) totals[0][column] += sums[4 * column + i];
}

template <int WIDTH>
inline int32_t score_with(const int16_t* query, const int16_t* blocks, const int32_t* biases, int count,
                          int32_t* scores) {
    int32_t best = INT32_MIN;
    for (int first = 0; first < count * BLOCK; first += BLOCK) {
        uint32_t sums[BLOCK] = {};
        for (int k = 0; k < WIDTH; k += 2, blocks += 2 * BLOCK)
            for (int j = 0; j < BLOCK; j++)
                sums[j] += uint32_t(query[k] * blocks[2 * j]) + uint32_t(query[k + 1] * blocks[2 * j + 1]);
        for (int j = 0; j < BLOCK; j++) {
            scores[first + j] = (sums[j] & -PLACES) + biases[first + j];
            best = scores[first + j] > best ? scores[first + j] : best;
        }
    }
    return best;
}
