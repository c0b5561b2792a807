// Included by _simd.h once for each path, after its TARGET, TILE_ROWS and sum_tile.
// These are plain loops, which the compiler vectorizes for that target.

// A NaN becomes `low`.
TARGET inline float clip(float value, float low, float high) {
    value = value > low ? value : low;
    return value < high ? value : high;
}

TARGET inline float squash(float sum) {
    float clipped = clip(sum, -2.f, 2.f);
    return clipped * (1.f - 0.25f * std::fabs(clipped));
}

TARGET inline void quantize(const float* __restrict values, const float* __restrict scales, int count, uint8_t* __restrict codes) {
    for (int i = 0; i < count; i++) codes[i] = int(clip(values[i] * scales[i] + (CODE_ZERO + 0.5f), 0.f, 127.f));
}

template <int ROWS>
TARGET inline void multiply_tile(const Matrix* matrix, int first, const uint8_t* codes, float* __restrict products) {
    alignas(64) int32_t totals[ROWS][PANEL];
    sum_tile<ROWS>(matrix->weights + first * matrix->depth, codes, matrix->depth, totals);
    const float* __restrict scales = matrix->scales + first;
    const float* __restrict biases = matrix->biases + first;
    for (int row = 0; row < ROWS; row++, products += matrix->columns)
#pragma GCC unroll 1
        for (int i = 0; i < PANEL; i++) products[i] = totals[row][i] * scales[i] + biases[i];
}

// products[row][column] = scale * (codes[row] . weights[column]) + bias
TARGET inline void multiply(const Matrix* matrix, const uint8_t* codes, int rows, float* products) {
    for (int first = 0; first < matrix->columns; first += PANEL)
        for (int row = 0; row < rows; row += TILE_ROWS) {
            const uint8_t* inputs = codes + row * matrix->depth;
            float* outputs = products + row * matrix->columns + first;
            switch (rows - row < TILE_ROWS ? rows - row : TILE_ROWS) {
                case 1: multiply_tile<1>(matrix, first, inputs, outputs); break;
                case 2: multiply_tile<2>(matrix, first, inputs, outputs); break;
                case 3: multiply_tile<3>(matrix, first, inputs, outputs); break;
                default: multiply_tile<4>(matrix, first, inputs, outputs);
            }
        }
}

// One step of the recurrence in loops.py. The output is added to `states`, and coded for the next step.
TARGET inline void open_gates(
    const float* __restrict sums, int units, float* __restrict cells, float* __restrict states, uint8_t* __restrict codes
) {
    for (int first = 0; first < units; first += PANEL)
#pragma GCC unroll 1
        for (int i = first; i < first + PANEL; i++) {
            float write = squash(sums[units + i]);
            float cell = write + (0.5f + 0.5f * squash(sums[i])) * (cells[i] - write);
            float output = (0.5f + 0.5f * squash(sums[2 * units + i])) * cell;
            cells[i] = cell;
            states[i] += output;
            codes[i] = int(output * (CODE_ZERO - 1) + (CODE_ZERO + 0.5f));
        }
}

// scores[BLOCK * b + j] = query . blocks[b][:][j]
TARGET inline void score_blocks(const float* __restrict query, const float* __restrict blocks, int count, float* __restrict scores) {
    for (int block = 0; block < count; block++, blocks += ROLE * BLOCK, scores += BLOCK)
#pragma GCC unroll 1
        for (int j = 0; j < BLOCK; j++) {
            // Four sums, so that no addition waits for the one before.
            float sums[4] = {};
#pragma GCC unroll 64
            for (int k = 0; k < ROLE; k++) sums[k % 4] += query[k] * blocks[k * BLOCK + j];
            scores[j] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
}
