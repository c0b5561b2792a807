// The guide's inner loops, compiled once for each instruction set and chosen at run time.
// Integer sums are exact and float operations are never fused or regrouped, so every path gives the same bits.
#pragma once
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(_MSC_VER) && !defined(__clang__)
#pragma fp_contract(off)         // /fp:precise allows fused multiply-adds
#pragma warning(disable : 4068)  // GCC's pragmas are unknown to it
#endif

constexpr int PANEL = 32;      // columns that lie together
constexpr int RUN = 32;        // rows whose products may be summed in 16 bits; quantize.py sees to that
constexpr int GRAIN = 16;      // half a panel and half a run: a matrix may end with one of each
constexpr int ZERO_POINT = 64; // of the activations, which are 0 to 127
constexpr int BLOCK = 16;      // choices that lie together
constexpr int WIDEST_PROJECTION = 64; // the other width is half of it; see shapes.PROJECTION_WIDTHS
constexpr int PROJECTION_UNIT = 256; // projections are fixed-point, and small enough that two can be added
constexpr int PLACES = 512;    // a choice's score has its place in the low bits, so the maximum names it

struct Matrix {
    const int8_t* weights;  // [panel][depth / 4][PANEL][4], the last panel filled up with zeros
    const float* scales;    // [columns]
    const float* biases;    // [columns]
    int depth, columns;     // multiples of GRAIN
};

struct Kernels {
    const char* name;
    void (*widen)(const int16_t* sums, float scale, int count, float* values);
    void (*quantize)(const float* values, const float* scales, int count, uint8_t* activations);
    void (*multiply)(const Matrix* matrix, const uint8_t* activations, int rows, const float** earlier,
                     float* products);
    void (*open_gates)(float* sums, ptrdiff_t units, float* cells, float* states, uint8_t* activations);
    void (*fix_point)(const float* values, int count, int16_t* projections);
    // scores[BLOCK * b + j] = query . blocks[b][:][j], without its low bits, + biases[BLOCK * b + j].
    // A block is [width / 2][BLOCK][2]. Returns the highest score.
    int32_t (*score_blocks)(const int16_t* query, int width, const int16_t* blocks, const int32_t* biases, int count,
                            int32_t* scores);
};

inline int32_t four_bytes(const void* place) {
    int32_t bytes;
    memcpy(&bytes, place, sizeof bytes);
    return bytes;
}

// A path defines its vectors and the operations on them, and _simd_loops.h builds the kernels from those.
namespace portable {
#define TARGET
#include "_simd_portable.h"
#include "_simd_loops.h"
#undef TARGET
}

#if defined(__x86_64__) && defined(__GNUC__)
#define X86_PATHS
#pragma GCC diagnostic push
#ifndef __clang__  // GCC 12 warns about its own AVX-512 header
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop

// Keeps a sum in its register. The compiler would regroup the additions, and spill.
#define PIN(sum) asm("" : "+v"(sum))

namespace avx2 {
#define TARGET __attribute__((target("avx2")))
#include "_simd_avx2.h"
#include "_simd_loops.h"
#undef TARGET
}

namespace avx512 {
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl")))
#include "_simd_avx512.h"
#include "_simd_loops.h"
#undef TARGET
}

namespace vnni {
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vl,avx512vnni")))
#define HAS_VNNI
#include "_simd_avx512.h"
#include "_simd_loops.h"
#undef TARGET
}

#elif defined(_M_X64) && !defined(_M_ARM64EC) && !defined(__clang__)
#define MSVC_PATH
#include <immintrin.h>
#include <intrin.h>

// MSVC compiles an intrinsic in any function, and has no inline assembly.
#define PIN(sum)

namespace avx2 {
#define TARGET
#include "_simd_msvc.h"
#include "_simd_avx2.h"
#include "_simd_loops.h"
#undef TARGET
}

#elif defined(__AARCH64EL__) && defined(__ARM_NEON) && defined(__GNUC__)
#define NEON_PATH
#include <arm_neon.h>
#if defined(__linux__)
#include <sys/auxv.h>
#elif defined(__APPLE__)
#include <sys/sysctl.h>
#endif

namespace neon {
#define TARGET
#include "_simd_neon.h"
#include "_simd_loops.h"
#undef TARGET
}

// Clang before 16 declares the dot products only if the whole build may use them.
#if defined(__ARM_FEATURE_DOTPROD)
#define TARGET
#elif !defined(__clang__)
#define TARGET __attribute__((target("arch=armv8.2-a+dotprod")))
#elif __clang_major__ >= 16
#define TARGET __attribute__((target("dotprod")))
#endif

#ifdef TARGET
#define WITH_DOTPROD
namespace dotprod {
#include "_simd_neon.h"
#include "_simd_loops.h"
}
#undef TARGET

inline bool has_dot_products() {
#if defined(__ARM_FEATURE_DOTPROD)
    return true;
#elif defined(__linux__)
    return getauxval(AT_HWCAP) & 1 << 20;  // HWCAP_ASIMDDP, which old headers lack
#elif defined(__APPLE__)
    int present = 0;
    size_t size = sizeof present;
    return sysctlbyname("hw.optional.arm.FEAT_DotProd", &present, &size, nullptr, 0) == 0 && present;
#else
    return false;
#endif
}
#endif
#endif

#define KERNELS(path) \
    Kernels { #path, path::widen, path::quantize, path::multiply, path::open_gates, path::fix_point, path::score_blocks }

// Writes the paths that this processor can run, the fastest first, and returns how many.
inline int available_kernels(Kernels* paths) {
    int count = 0;
#if defined(X86_PATHS)
    bool wide = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    if (wide && __builtin_cpu_supports("avx512vnni")) paths[count++] = KERNELS(vnni);
    if (wide) paths[count++] = KERNELS(avx512);
    if (__builtin_cpu_supports("avx2")) paths[count++] = KERNELS(avx2);
#elif defined(MSVC_PATH)
    if (avx2::is_supported()) paths[count++] = KERNELS(avx2);
#elif defined(NEON_PATH)
#ifdef WITH_DOTPROD
    if (has_dot_products()) paths[count++] = KERNELS(dotprod);
#endif
    paths[count++] = KERNELS(neon);
#endif
    paths[count++] = KERNELS(portable);
    return count;
}
