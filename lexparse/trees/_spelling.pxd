from libc.stdint cimport int32_t, uint8_t, uint32_t


cdef extern from "Python.h":
    # Table lookups, safe without the GIL.
    uint32_t Py_UNICODE_TOLOWER(uint32_t) nogil
    uint32_t Py_UNICODE_TOUPPER(uint32_t) nogil
    bint Py_UNICODE_ISALNUM(uint32_t) nogil
    bint Py_UNICODE_ISDIGIT(uint32_t) nogil


cpdef enum FormClass:
    # What a form looks like: its capitals, its digits, or its kind of punctuation.
    # All from SYMBOL on is punctuation; COMMA and PAUSE (: ;) end phrases.
    LOWER, CAPITALIZED, UPPER, NUMERIC, SYMBOL, COMMA, PAUSE, FINAL, QUOTE, OPENING, CLOSING, DASH


cdef inline uint32_t read_letter(const uint8_t* text, int size, int32_t* at) noexcept nogil:
    """The code point at `at` in UTF-8, which moves past it."""
    cdef uint32_t letter = text[at[0]]
    at[0] += 1
    if letter >= 0xC0:
        letter &= 0x1F if letter < 0xE0 else 0x0F if letter < 0xF0 else 0x07
        while at[0] < size and text[at[0]] & 0xC0 == 0x80:
            letter = letter << 6 | (text[at[0]] & 0x3F)
            at[0] += 1
    return letter


cdef inline int write_letter(uint32_t letter, uint8_t* out) noexcept nogil:
    """Returns its number of bytes."""
    cdef int extra = (letter >= 0x80) + (letter >= 0x800) + (letter >= 0x10000), i
    out[0] = (0xFF80 >> extra) | letter >> 6 * extra if extra else letter
    for i in range(1, extra + 1):
        out[i] = 0x80 | letter >> 6 * (extra - i) & 0x3F
    return extra + 1


cdef inline int decode(const uint8_t* text, int size, uint32_t* letters) noexcept nogil:
    """UTF-8 to at most `size` code points; returns how many."""
    cdef int32_t count = 0, at = 0
    while at < size:
        letters[count] = read_letter(text, size, &at)
        count += 1
    return count


cdef inline uint32_t lower(uint32_t letter) noexcept nogil:
    if letter < 128:
        return letter + 32 if 65 <= letter <= 90 else letter
    return Py_UNICODE_TOLOWER(letter)


cdef inline bint is_usual(uint32_t letter) noexcept nogil:
    """Is it one of the common letters and marks that `plain.py` leaves alone, whatever stands beside them?"""
    if letter < 0x2B0:
        return (0x21 <= letter < 0x7F and letter != c'&') or (letter > 0xA0 and letter not in (0xAD, 0xB4, 0x132, 0x133))
    return (
        0x388 <= letter <= 0x481 or 0x48A <= letter <= 0x58F or 0x5D0 <= letter <= 0x5EA or 0x620 <= letter <= 0x64A
        or 0x2012 <= letter <= 0x2015 or 0x2C80 <= letter <= 0x2CE3 or 0x3001 <= letter <= 0x3029
        or 0x3041 <= letter <= 0x3096 or 0x30A0 <= letter <= 0x30FF or 0x4E00 <= letter <= 0x9FFF
        or 0xAC00 <= letter <= 0xD7A3
    )
