from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector


cdef extern from *:
    ctypedef bint Flag "bool"

cdef enum:
    BLANK, LOWERCASE, CAPITALIZED, UPPERCASE, DIGITS, UNSPACED, MARK

cdef enum:
    NO_SPACE, SPACE, PARAGRAPH

cdef enum Verdict:
    LEARNED, NEVER, ALWAYS

cdef enum:
    MARGIN = 3  # blank pretokens around a paragraph, so that it splits alike wherever a file is cut


cdef struct Pretoken:
    uint64_t key  # of its lower-cased letters; all digits are alike, and so are the forms of a quotation mark
    int32_t start, end  # in bytes
    int32_t first, size  # in characters
    int32_t line
    uint32_t initial, second, third, last, second_last, third_last  # letters, as in the key
    uint8_t kind, space  # the space before it
    Flag begins_token
    Flag is_lower  # all in lower case, in a script that has capitals
    # The rest is for `_marking.pyx` and `_usage.pyx` to fill in.
    uint8_t verdict  # on a sentence that would begin here
    Flag is_cut  # a token must end before it
    Flag in_address
    Flag is_bound  # no token may end before it
    Flag lacks_capitals  # its paragraph begins its sentences in lower case


cdef inline uint64_t mix(uint64_t key, uint64_t value) noexcept nogil:
    key = (key * 0x9E3779B97F4A7C15ULL + value + 1) * 0xD6E8FEB86659FD93ULL
    return key ^ key >> 32


cdef inline bint is_final(uint32_t mark) noexcept nogil:
    return mark in (c'.', c'!', c'?', 0x589, 0x61F, 0x6D4, 0x964, 0x1362, 0x2026, 0x3002, 0xFF01, 0xFF1F)


cdef inline bint is_opener(uint32_t mark) noexcept nogil:
    return mark in (c'(', c'[', c'{', 0x300C, 0x300E, 0xFF08)


cdef inline bint is_closer(uint32_t mark) noexcept nogil:
    return mark in (c')', c']', c'}', c'"', c"'", 0x300D, 0x300F, 0xFF09)


cdef inline bint is_word(const Pretoken* pretoken) noexcept nogil:
    return pretoken.kind in (LOWERCASE, CAPITALIZED, UPPERCASE)


cdef inline bint is_solid(const Pretoken* pretoken) noexcept nogil:
    return is_word(pretoken) or pretoken.kind == DIGITS


cdef inline bint is_among(const Pretoken* pretoken, const char* words) noexcept nogil:
    """A space follows each of the words."""
    cdef uint64_t key = 0
    while words[0]:
        if words[0] == c' ' and key == pretoken.key:
            return True
        key = 0 if words[0] == c' ' else mix(key, words[0])
        words += 1
    return False


cdef void split_pretokens(const uint8_t* text, int size, bint by_lines, vector[Pretoken]& pretokens) noexcept nogil
