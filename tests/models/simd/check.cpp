// Holds every kernel of every path that this processor has to the portable one, on seeded random and extreme input.
// Prints the paths, and a digest of the portable results by which to compare processors. Exits with 1 on a difference.
// tests/models/test_simd.py runs it natively, and scripts/arm under QEMU.
#include <algorithm>
#include <cstdio>
#include <limits>
#include <random>
#include <vector>

#include "_simd.h"

using std::vector;
using Limits = std::numeric_limits<float>;

constexpr int CASES = 120;
constexpr int WIDEST = 16;  // lanes of any path; counts are multiples of it
constexpr int MARGIN = 64;  // items after an output, which must stay as they were
constexpr int LARGEST_RUN_WEIGHT = 32767 / 127;  // as in quantize.py

// One case's input. The standard's distributions are avoided, since they differ between libraries.
struct Draws {
    std::mt19937 engine;
    bool extreme;

    explicit Draws(int seed) : engine(seed), extreme(seed % 2) {}

    int64_t between(int64_t low, int64_t high) { return low + int64_t(engine() % uint64_t(high - low + 1)); }
    int count(int unit, int most) { return unit * between(1, most); }

    template <typename T>
    vector<T> integers(int size, T low = std::numeric_limits<T>::min(), T high = std::numeric_limits<T>::max()) {
        vector<T> values(size);
        int64_t eighths_high = between(0, 8);
        for (T& value : values) value = !extreme ? between(low, high) : between(0, 7) < eighths_high ? high : low;
        return values;
    }

    // Within the range, or in an extreme case often one of `edges`, of either sign.
    vector<float> floats(int size, float range, const vector<float>& edges) {
        vector<float> values(size);
        for (float& value : values) {
            value = range * float(between(-(1 << 24), 1 << 24)) / (1 << 24);
            if (extreme && between(0, 1)) value = std::copysign(edges[between(0, edges.size() - 1)], value);
        }
        return values;
    }

    // The edges are where the kernels clip and round, and the ends of the type.
    vector<float> floats(int size, float range) {
        return floats(size, range, {0, 0.5f, 1, 2, std::nextafter(2.f, 0.f), 62.5f, 63.5f, 64.5f, 1 / 256.f, 16383 / 256.f,
                                    64, 128, 3e9f, Limits::denorm_min(), Limits::min(), Limits::max(),
                                    Limits::infinity(), Limits::quiet_NaN()});
    }

    // Two neighbouring rows of every four share a 16-bit sum over a run. An extreme case fills it to the brim.
    vector<int8_t> weights(int depth, int columns) {
        vector<int8_t> values(depth * columns);
        for (int run = 0; run < depth * columns; run += RUN * PANEL)
            for (int lane = 0; lane < 4 * PANEL; lane += 2) {
                int64_t above = LARGEST_RUN_WEIGHT, below = LARGEST_RUN_WEIGHT, at = between(0, RUN / 2 - 1);
                for (int weight : extreme ? integers<int8_t>(RUN / 2) : integers<int8_t>(RUN / 2, -50, 50)) {
                    weight = std::clamp<int64_t>(weight, -below, above);
                    (weight > 0 ? above : below) -= std::abs(weight);
                    at = (at + 1) % (RUN / 2);
                    values[run + at / 2 * 4 * PANEL + lane + at % 2] = weight;
                }
            }
        return values;
    }
};

// Everything that a kernel wrote.
struct Bits {
    vector<uint32_t> words;

    template <typename T>
    Bits& operator<<(const vector<T>& values) {
        words.insert(words.end(), values.begin(), values.end());
        return *this;
    }

    // Processors differ in which NaN they make, and nothing depends on that.
    Bits& operator<<(const vector<float>& values) {
        for (float value : values) words.push_back(std::isnan(value) ? -1 : four_bytes(&value));
        return *this;
    }
};

template <typename T>
vector<T> output(int size) {
    return vector<T>(size + MARGIN, T(85));
}

Bits widen(const Kernels& path, Draws draws) {
    int count = draws.count(WIDEST, 20);
    auto sums = draws.integers<int16_t>(count);
    auto values = output<float>(count);
    path.widen(sums.data(), draws.floats(1, 0.1f)[0], count, values.data());
    return Bits() << values;
}

Bits quantize(const Kernels& path, Draws draws) {
    int count = draws.count(WIDEST, 20);
    auto values = draws.floats(count, 4), scales = draws.floats(count, 30);
    auto activations = output<uint8_t>(count);
    path.quantize(values.data(), scales.data(), count, activations.data());
    return Bits() << activations;
}

Bits multiply(const Kernels& path, Draws draws) {
    int depth = draws.count(GRAIN, draws.between(0, 9) ? 12 : 192), columns = draws.count(GRAIN, 6), rows = draws.between(0, 9);
    vector<int8_t> weights;
    for (int first = 0; first < columns; first += PANEL) {
        auto panel = draws.weights(depth + depth % RUN, PANEL);
        weights.insert(weights.end(), panel.begin(), panel.begin() + depth * PANEL);
    }
    auto activations = draws.integers<uint8_t>(rows * depth, 0, 127);
    auto scales = draws.floats(columns, 0.01f), biases = draws.floats(columns, 2), parts = draws.floats(rows * columns, 1e5f);
    vector<const float*> earlier;
    for (int row = rows - 1; row >= 0; row--) earlier.push_back(&parts[row * columns]);
    Matrix matrix{weights.data(), scales.data(), biases.data(), depth, columns};
    auto fresh = output<float>(rows * columns), continued = fresh;
    path.multiply(&matrix, activations.data(), rows, nullptr, fresh.data());
    path.multiply(&matrix, activations.data(), rows, earlier.data(), continued.data());
    return Bits() << fresh << continued;
}

Bits open_gates(const Kernels& path, Draws draws) {
    int units = draws.count(WIDEST, 8);
    auto sums = draws.floats(3 * units + MARGIN, 3), states = draws.floats(units + MARGIN, 4);
    auto cells = draws.floats(units + MARGIN, 1, {0, 1, Limits::denorm_min()});  // the recurrence keeps them in this range
    auto activations = output<uint8_t>(units);
    path.open_gates(sums.data(), units, cells.data(), states.data(), activations.data());
    return Bits() << sums << cells << states << activations;
}

Bits fix_point(const Kernels& path, Draws draws) {
    int count = draws.count(WIDEST, 30);
    auto values = draws.floats(count, 70);
    auto projections = output<int16_t>(count);
    path.fix_point(values.data(), count, projections.data());
    return Bits() << projections;
}

Bits score_blocks(const Kernels& path, Draws draws) {
    int count = draws.between(0, 5), width = draws.count(WIDEST_PROJECTION / 2, 2);
    auto query = draws.integers<int16_t>(width), blocks = draws.integers<int16_t>(count * width * BLOCK);
    auto biases = draws.integers<int32_t>(count * BLOCK), scores = output<int32_t>(count * BLOCK);
    int32_t best = path.score_blocks(query.data(), width, blocks.data(), biases.data(), count, scores.data());
    return Bits() << scores << vector{best};
}

#define NAMED(kernel) std::pair(#kernel, &kernel)
const std::pair<const char*, Bits (*)(const Kernels&, Draws)> CHECKS[] = {
    NAMED(widen), NAMED(quantize), NAMED(multiply), NAMED(open_gates), NAMED(fix_point), NAMED(score_blocks)};
static_assert(sizeof(Kernels) == (1 + std::size(CHECKS)) * sizeof(void*), "every kernel needs a check");

int main() {
    Kernels paths[4];
    int count = available_kernels(paths), failures = 0;
    uint64_t digest = 0;
    for (auto [kernel, run] : CHECKS) {
        bool differs[4] = {};
        for (int seed = 0; seed < CASES; seed++) {
            vector<uint32_t> expected = run(KERNELS(portable), Draws(seed)).words;
            for (uint32_t word : expected) digest = (digest ^ digest >> 32 ^ word) * 0x9E3779B97F4A7C15;
            for (int i = 0; i < count - 1; i++) {
                vector<uint32_t> found = run(paths[i], Draws(seed)).words;
                auto [wrong, right] = std::mismatch(found.begin(), found.end(), expected.begin());
                if (wrong == found.end() || differs[i]) continue;
                fprintf(stderr, "%s's %s differs with seed %d at item %d: %08x, not %08x\n", paths[i].name, kernel, seed,
                        int(wrong - found.begin()), *wrong, *right);
                differs[i] = true;
                failures++;
            }
        }
    }
    for (int i = 0; i < count; i++) printf("%s%c", paths[i].name, i + 1 < count ? ' ' : '\n');
    printf("%016llx\n", (unsigned long long)digest);
    return failures > 0;
}
