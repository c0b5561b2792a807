// Calls each kernel of each path once, at the default size's shapes, for `scripts/arm count`.
// That script counts the instructions in QEMU's trace between `start` and `stop`, and pairs them with the printed lines.
#include <cstdio>

#include "_simd.h"

constexpr int UNITS = 64, WIDTH = 2 * UNITS, DEPTH = 3 * UNITS, COLUMNS = 3 * UNITS, PROJECTIONS = 352;

extern "C" __attribute__((noipa)) void start() {}
extern "C" __attribute__((noipa)) void stop() {}

// Zeros will do: the work does not depend on the values.
int8_t weights[DEPTH * COLUMNS];
uint8_t activations[4 * DEPTH];
int16_t shorts[PROJECTIONS], blocks[2 * WIDEST_PROJECTION * BLOCK];
int32_t biases[2 * BLOCK], scores[2 * BLOCK];
float values[4 * COLUMNS], scales[COLUMNS], cells[UNITS], states[UNITS];

#define COUNT(label, call) \
    printf("%s\t%s\n", path.name, label), start(), path.call, stop()

__attribute__((noipa)) void count_kernels(const Kernels& path) {
    Matrix matrix{weights, scales, scales, DEPTH, COLUMNS};
    COUNT("multiply, 4 words", multiply(&matrix, activations, 4, nullptr, values));
    COUNT("multiply, 1 word", multiply(&matrix, activations, 1, nullptr, values));
    COUNT("score_blocks, 32 choices", score_blocks(shorts, WIDEST_PROJECTION, blocks, biases, 2, scores));
    COUNT("open_gates", open_gates(values, UNITS, cells, states, activations));
    COUNT("quantize", quantize(values, scales, WIDTH, activations));
    COUNT("fix_point", fix_point(values, PROJECTIONS, shorts));
    COUNT("widen", widen(shorts, 1, WIDTH, values));
}

int main() {
    Kernels paths[4];
    for (int i = available_kernels(paths) - 1; i >= 0; i--) count_kernels(paths[i]);
}
