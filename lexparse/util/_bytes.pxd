# Working on short stretches of bytes a machine word at a time, where a call to the C library would cost more than the work.

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy


cdef extern from *:
    """
    #ifndef LEXPARSE_LOWEST_BIT
    #define LEXPARSE_LOWEST_BIT
    #include <stdint.h>
    #ifdef _MSC_VER
    #include <intrin.h>
    static inline int lowest_bit(uint64_t bits) { unsigned long place; _BitScanForward64(&place, bits); return place; }
    #else
    static inline int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
    #endif
    #endif
    """
    int lowest_bit(uint64_t bits) noexcept nogil  # the place of the lowest set bit; there must be one


cdef enum:
    SHORT = 32  # bytes that `append` moves at once


cdef inline char* append(
    char* out, const char* out_end, const char* source, const char* source_end, Py_ssize_t size
) noexcept nogil:
    """Copy `size` bytes and return where they end. Bytes after them, up to `out_end`, may be overwritten."""
    if size <= SHORT and out_end - out >= SHORT and source_end - source >= SHORT:
        memcpy(out, source, SHORT)
    else:
        memcpy(out, source, size)
    return out + size


cdef inline uint64_t places_of(const uint8_t* text, uint8_t wanted) noexcept nogil:
    """Return a bit for each of the next 64 bytes, set where the byte is the `wanted` one."""
    cdef uint64_t low_bits = 0x7F7F7F7F7F7F7F7FULL, places = 0, eight
    cdef int i
    for i in range(8):
        memcpy(&eight, text + 8 * i, 8)
        eight ^= 0x0101010101010101ULL * wanted
        eight = ~(((eight & low_bits) + low_bits) | eight | low_bits)  # the top bit of each byte that is zero
        places |= (eight * 0x0002040810204081ULL) >> 56 << 8 * i
    return places
