// The kernels that are the same on every path, given that path's vectors. Counts are multiples of LANES.

TARGET inline Floats squash(Floats sums) {
    Floats clipped = clip(sums, -2.f, 2.f);
    return clipped * (1.f - 0.25f * magnitude(clipped));
}

TARGET inline void widen(const int16_t* sums, float scale, int count, float* values) {
    for (int i = 0; i < count; i += LANES) store(values + i, load_shorts(sums + i) * scale);
}

TARGET inline void quantize(const float* values, const float* scales, int count, uint8_t* activations) {
    for (int i = 0; i < count; i += LANES)
        store_bytes(activations + i, clip(load(values + i) * load(scales + i) + (ZERO_POINT + 0.5f), 0.f, 127.f));
}

// Rounds towards zero.
TARGET inline void fix_point(const float* values, int count, int16_t* projections) {
    for (int i = 0; i < count; i += LANES)
        store_shorts(projections + i, clip(load(values + i) * float(PROJECTION_UNIT), -16383.f, 16383.f));
}

template <int ROWS, bool CONTINUES>
TARGET inline void multiply_tile(const Matrix& matrix, ptrdiff_t first, ptrdiff_t first_row, const uint8_t* activations,
                                 const float** earlier, float* products) {
    Ints totals[ROWS][TILE_COLUMNS / LANES] = {};
    ptrdiff_t depth = matrix.depth, columns = matrix.columns, within_panel = first & (PANEL - 1), left = depth;
    const int8_t* weights = matrix.weights + (first - within_panel) * depth + 4 * within_panel;
    for (activations += first_row * depth; left >= RUN; left -= RUN, activations += RUN, weights += RUN * PANEL)
        add_run<ROWS, RUN>(weights, activations, depth, totals);
    if (left) add_run<ROWS, GRAIN>(weights, activations, depth, totals);
    for (ptrdiff_t i = 0, column = first; i < TILE_COLUMNS / LANES; i++, column += LANES) {
        if (TILE_COLUMNS > GRAIN && column >= columns) break;  // the last panel is half full
        Floats scales = load(matrix.scales + column), biases = load(matrix.biases + column);
        for (ptrdiff_t row = 0; row < ROWS; row++) {
            Floats total = to_floats(totals[row][i]);
            if constexpr (CONTINUES) total += load(earlier[first_row + row] + column);
            store(products + (first_row + row) * columns + column, total * scales + biases);
        }
    }
}

template <bool CONTINUES>
TARGET inline void multiply_tiles(const Matrix matrix, const uint8_t* activations, int rows, const float** earlier,
                                  float* products) {
    for (ptrdiff_t first = 0; first < matrix.columns; first += TILE_COLUMNS) {
        ptrdiff_t row = 0;
        for (; row + TILE_ROWS <= rows; row += TILE_ROWS)
            multiply_tile<TILE_ROWS, CONTINUES>(matrix, first, row, activations, earlier, products);
        if constexpr (TILE_ROWS > 1) {
            if (rows - row == 1) multiply_tile<1, CONTINUES>(matrix, first, row, activations, earlier, products);
            if (rows - row == 2) multiply_tile<2, CONTINUES>(matrix, first, row, activations, earlier, products);
            if (rows - row == 3) multiply_tile<3, CONTINUES>(matrix, first, row, activations, earlier, products);
        }
    }
}

// products[row][column] = scale * (activations[row] . weights[column] + earlier[row][column]) + bias; `earlier` may be null.
TARGET inline void multiply(const Matrix* matrix, const uint8_t* activations, int rows, const float** earlier,
                            float* products) {
    if (earlier) multiply_tiles<true>(*matrix, activations, rows, earlier, products);
    else multiply_tiles<false>(*matrix, activations, rows, earlier, products);
}

// One step of the recurrence in loops.py. The output is added to `states`, and quantized for the next step.
// It takes three loops, which overwrite `sums`: one long chain of operations would leave the processor waiting.
TARGET inline void open_gates(float* sums, ptrdiff_t units, float* cells, float* states, uint8_t* activations) {
    for (ptrdiff_t i = 0; i < 3 * units; i += LANES) store(sums + i, squash(load(sums + i)));
    for (ptrdiff_t i = 0; i < units; i += LANES) {
        Floats cell_input = load(sums + units + i);
        Floats cell = cell_input + (0.5f + 0.5f * load(sums + i)) * (load(cells + i) - cell_input);
        store(cells + i, cell);
        store(sums + i, (0.5f + 0.5f * load(sums + 2 * units + i)) * cell);
    }
    for (ptrdiff_t i = 0; i < units; i += LANES) {
        Floats output = load(sums + i);
        store(states + i, load(states + i) + output);
        store_bytes(activations + i, output * float(ZERO_POINT - 1) + (ZERO_POINT + 0.5f));
    }
}

TARGET inline int32_t score_blocks(const int16_t* query, int width, const int16_t* blocks, const int32_t* biases,
                                   int count, int32_t* scores) {
    return width == WIDEST_PROJECTION ? score_with<WIDEST_PROJECTION>(query, blocks, biases, count, scores)
                                      : score_with<WIDEST_PROJECTION / 2>(query, blocks, biases, count, scores);
}
