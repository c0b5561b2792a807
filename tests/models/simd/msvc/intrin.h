// Included first, this makes GCC take _simd.h's branch for MSVC, with a __m256 that has no operators, like MSVC's.
// It tests that branch's logic. It cannot show what MSVC itself accepts or generates.
#pragma once
#include <bits/stdc++.h>  // before __GNUC__ goes
#include <cpuid.h>
#include <immintrin.h>

struct WithoutOperators {
    __m256 lanes;
    WithoutOperators(__m256 lanes) : lanes(lanes) {}
    operator __m256() const { return lanes; }
};

#define __m256 WithoutOperators
#undef __GNUC__
#undef __x86_64__
#define _MSC_VER 1930
#define _M_X64 100
