from libc.stdint cimport int32_t, uint8_t, uint32_t


cdef extern from "Python.h":
    # Table lookups, safe without the GIL.
    uint32_t Py_UNICODE_TOLOWER(uint32_t) nogil
    uint32_t Py_UNICODE_TOUPPER(uint32_t) nogil
    bint Py_UNICODE_ISALNUM(uint32_t) nogil
    bint Py_UNICODE_ISDIGIT(uint32_t) nogil


cpdef enum Look:
    # What a form looks like. All from SYMBOL on is punctuation; COMMA and PAUSE (: ;) end phrases.
    LOWER, CAPITALIZED, UPPER, NUMERIC, SYMBOL, COMMA, PAUSE, FINAL, QUOTE, OPENING, CLOSING, DASH


cdef inline int decode(const uint8_t* text, int size, uint32_t* letters) noexcept nogil:
    """UTF-8 to at most `size` code points; returns how many."""
    cdef int count = 0, at = 0
    cdef uint32_t letter
    while at < size:
        letter = text[at]
        at += 1
        if letter >= 0xC0:
            letter &= 0x1F if letter < 0xE0 else 0x0F if letter < 0xF0 else 0x07
            while at < size and text[at] & 0xC0 == 0x80:
                letter = letter << 6 | (text[at] & 0x3F)
                at += 1
        letters[count] = letter
        count += 1
    return count


cdef inline uint32_t lower(uint32_t letter) noexcept nogil:
    if letter < 128:
        return letter + 32 if 65 <= letter <= 90 else letter
    return Py_UNICODE_TOLOWER(letter)
