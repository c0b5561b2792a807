"""From the bytes of word forms to integers: interning, and the keys of a form's parts.

A span is a row (start, end) into `text`. `spell` gives each span a row of 64-bit FNV-1a keys over
its lower-cased code points: the word, its shape, suffixes of 1 to 5 letters and prefixes of 1 to 4.
An affix longer than the word is the whole word. Model files depend on these exact keys.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcmp
from libcpp.vector cimport vector

from lexparse.util._keymap cimport scramble

import numpy as np


cpdef enum Part:
    WORD = 0
    SHAPE = 1
    SUFFIX = 2  # SUFFIX + k is the suffix of k + 1 letters
    PREFIX = 7
    PART_COUNT = 11


cdef inline uint64_t absorb(uint64_t key, uint64_t letter) noexcept nogil:
    return (key ^ letter) * 0x100000001B3ULL


cdef inline uint64_t seed(uint64_t part) noexcept nogil:
    return 0xCBF29CE484222325ULL + part * 0x9E3779B97F4A7C15ULL


def intern(const uint8_t[::1] text, const int32_t[:, ::1] spans):
    """Number equal spans alike, in order of appearance. Returns the ids, and each id's first span."""
    cdef int count = spans.shape[0], distinct = 0, i, at, size, other
    cdef int bits = max(2, int(2 * count).bit_length())
    cdef int32_t[::1] slots = np.full(1 << bits, -1, np.int32)
    id_array, first_array = np.empty(count, np.int32), np.empty((count, 2), np.int32)
    cdef int32_t[::1] ids = id_array
    cdef int32_t[:, ::1] firsts = first_array
    cdef uint64_t key
    with nogil:
        for i in range(count):
            key = seed(0)
            for at in range(spans[i, 0], spans[i, 1]):
                key = absorb(key, text[at])
            size = spans[i, 1] - spans[i, 0]
            at = scramble(key) >> (64 - bits)
            while slots[at] >= 0:
                other = firsts[slots[at], 0]
                if firsts[slots[at], 1] - other == size and not memcmp(&text[other], &text[spans[i, 0]], size):
                    break
                at = (at + 1) & ((1 << bits) - 1)
            if slots[at] < 0:
                slots[at] = distinct
                firsts[distinct, 0], firsts[distinct, 1] = spans[i, 0], spans[i, 1]
                distinct += 1
            ids[i] = slots[at]
    return id_array, first_array[:distinct]


cdef FormClass mark_form_class(uint32_t mark) noexcept nogil:
    if mark in (0x2C, 0x60C, 0x3001, 0xFF0C):
        return COMMA
    if mark in (0x3A, 0x3B, 0x61B, 0xFF1A, 0xFF1B):
        return PAUSE
    if mark in (0x21, 0x2E, 0x3F, 0x61F, 0x964, 0x2026, 0x3002, 0xFF01, 0xFF1F):
        return FINAL
    if mark in (0x22, 0x27, 0x60, 0xAB, 0xBB) or 0x2018 <= mark <= 0x201F or 0x300C <= mark <= 0x300F:
        return QUOTE
    if mark in (0x28, 0x5B, 0x7B, 0xFF08):
        return OPENING
    if mark in (0x29, 0x5D, 0x7D, 0xFF09):
        return CLOSING
    if mark == 0x2D or 0x2010 <= mark <= 0x2015:
        return DASH
    return SYMBOL


def spell(const uint8_t[::1] text, const int32_t[:, ::1] spans):
    """The keys of each span's parts, [span, Part], and its FormClass; and the spans that may not be plain."""
    key_array = np.empty((spans.shape[0], PART_COUNT), np.uint64)
    form_class_array = np.empty(spans.shape[0], np.uint8)
    cdef uint64_t[:, ::1] keys = key_array
    cdef uint8_t[::1] form_classes = form_class_array
    cdef vector[uint32_t] letters
    cdef int i, k, size, capitals, digits, others
    cdef vector[int32_t] unusual
    cdef bint capitalized, is_plain
    cdef uint64_t key
    with nogil:
        for i in range(spans.shape[0]):
            letters.resize(spans[i, 1] - spans[i, 0] + 1)
            size = decode(&text[spans[i, 0]], spans[i, 1] - spans[i, 0], letters.data())
            capitalized = size > 0 and lower(letters[0]) != letters[0]
            capitals = digits = others = 0
            is_plain = size < 5 or letters[0] != c'-'  # unlike -LRB-
            key = seed(WORD)
            for k in range(size):
                if not 97 <= letters[k] <= 122:
                    is_plain &= is_usual(letters[k]) or (letters[k] == c' ' and 0 < k < size - 1 and letters[k - 1] != c' ')
                    capitals += lower(letters[k]) != letters[k]
                    letters[k] = lower(letters[k])
                    digits += Py_UNICODE_ISDIGIT(letters[k])
                    others += not Py_UNICODE_ISALNUM(letters[k])
                key = absorb(key, letters[k])
            keys[i, <int>WORD] = key
            if not is_plain:
                unusual.push_back(i)

            if others == size:
                form_classes[i] = mark_form_class(letters[0]) if size else SYMBOL
            elif digits:
                form_classes[i] = NUMERIC
            elif capitalized:
                form_classes[i] = UPPER if capitals > 1 and capitals + others == size else CAPITALIZED
            else:
                form_classes[i] = LOWER
            key = absorb(absorb(seed(SHAPE), form_classes[i]), min(size, 8))
            keys[i, <int>SHAPE] = absorb(key, (others > 0) + 2 * (digits + others == size) + 4 * (capitals > 1))

            key = seed(SUFFIX)
            for k in range(PREFIX - SUFFIX):
                key = absorb(key, letters[size - 1 - k] if k < size else 0)
                keys[i, SUFFIX + k] = key
            key = seed(PREFIX)
            for k in range(PART_COUNT - PREFIX):
                key = absorb(key, letters[k] if k < size else 0)
                keys[i, PREFIX + k] = key
    return key_array, form_class_array, unusual
