from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector


cdef enum:
    BLANK, LOWERCASE, CAPITALIZED, UPPERCASE, DIGITS, UNSPACED, MARK

cdef enum:
    NO_SPACE, SPACE, PARAGRAPH


cdef struct Pretoken:
    uint64_t key  # of its lower-cased letters; all digits are alike, and so are the forms of a quotation mark
    int32_t start, end  # in bytes
    int32_t first, size  # in characters
    int32_t line
    uint32_t last  # its last letter, as in the key
    uint8_t kind, space  # the space before it
    uint8_t in_address, begins_token


cdef inline uint64_t mix(uint64_t key, uint64_t value) noexcept nogil:
    key = (key * 0x9E3779B97F4A7C15ULL + value + 1) * 0xD6E8FEB86659FD93ULL
    return key ^ key >> 32


cdef inline bint is_final(uint32_t mark) noexcept nogil:
    return mark in (c'.', c'!', c'?', 0x589, 0x61F, 0x6D4, 0x964, 0x1362, 0x2026, 0x3002, 0xFF01, 0xFF1F)


cdef inline bint is_opener(uint32_t mark) noexcept nogil:
    return mark in (c'(', c'[', c'{', 0x300C, 0x300E, 0xFF08)


cdef inline bint is_closer(uint32_t mark) noexcept nogil:
    return mark in (c')', c']', c'}', c'"', c"'", 0x300D, 0x300F, 0xFF09)


cdef void split_pretokens(const uint8_t* text, int size, int margin, bint by_lines, vector[Pretoken]& pretokens) noexcept nogil
