// What GCC and Clang have built in and MSVC lacks: arithmetic on vectors, and a test of the processor.
#define OPERATOR(sign, intrinsic)                                                                            \
    inline __m256 operator sign(__m256 left, __m256 right) { return intrinsic(left, right); }                \
    inline __m256 operator sign(__m256 left, float right) { return intrinsic(left, _mm256_set1_ps(right)); } \
    inline __m256 operator sign(float left, __m256 right) { return intrinsic(_mm256_set1_ps(left), right); }
OPERATOR(+, _mm256_add_ps)
OPERATOR(-, _mm256_sub_ps)
OPERATOR(*, _mm256_mul_ps)
#undef OPERATOR

inline __m256& operator+=(__m256& left, __m256 right) { return left = left + right; }

// The processor must have the instructions, and the system must save their registers.
inline bool is_supported() {
    constexpr int OSXSAVE_AND_AVX = 1 << 27 | 1 << 28, XMM_AND_YMM = 1 << 1 | 1 << 2, AVX2 = 1 << 5;
    int registers[4];  // EAX, EBX, ECX, EDX
    __cpuidex(registers, 0, 0);
    if (registers[0] < 7) return false;
    __cpuidex(registers, 1, 0);
    if ((registers[2] & OSXSAVE_AND_AVX) != OSXSAVE_AND_AVX || (_xgetbv(0) & XMM_AND_YMM) != XMM_AND_YMM) return false;
    __cpuidex(registers, 7, 0);
    return (registers[1] & AVX2) != 0;
}
