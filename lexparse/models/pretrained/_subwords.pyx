"""Cutting word forms into the subwords of a table of vectors, and adding up their rows.

A subword's key is FNV-1a over its code points, from one seed if it begins a word and another if it continues one.
Model files depend on these exact keys. A form is first looked up whole: as typed, in lower case, and if it is all
capitals with one capital. Failing that it is cut greedily: the longest subword that begins it, then again and again
the longest that continues it. A letter that starts no subword is passed over.

A form's row of matches is [first, later, later, ...], with -1 for none. Its sum, in fixed point, is

    first's vector + the mean of the later ones' vectors
"""

cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libcpp.vector cimport vector

from lexparse.trees._spelling cimport decode, lower
from lexparse.util._keymap cimport KeyMap, find, prefetch, scramble

import numpy as np


cpdef enum:
    MOST_SUBWORDS = 6  # of a form; the rest of it is left out
    LONGEST_SUBWORD = 16  # letters, where a form is cut
    UNIT = 256  # of `multiplier`

cdef enum:
    AHEAD = 4  # forms whose vectors are on their way from memory


cdef inline uint64_t seed(bint begins_word) noexcept nogil:
    return 0xCBF29CE484222325ULL if begins_word else 0x9E3779B97F4A7C15ULL


cdef inline uint64_t absorb(uint64_t key, uint64_t letter) noexcept nogil:
    return (key ^ letter) * 0x100000001B3ULL


def subword_key(str text, bint begins_word):
    cdef uint64_t key = seed(begins_word)
    cdef Py_UCS4 letter
    for letter in text:
        key = absorb(key, <uint32_t>letter)
    return key


@cython.final
cdef class Subwords:
    cdef KeyMap rows
    cdef const int32_t[::1] plain_letters  # [code point] -> the same without its accents, where the table has none
    cdef bint is_uncased, cuts

    def __init__(self, keys, plain_letters, bint is_uncased, bint cuts):
        self.rows, self.plain_letters, self.is_uncased, self.cuts = KeyMap(keys), plain_letters, is_uncased, cuts

    def match(self, forms):
        """[form, MOST_SUBWORDS] -> a row of the table, or -1."""
        cdef const uint8_t[::1] text = forms.text
        cdef const int32_t[:, ::1] spans = forms.spans
        result = np.full((spans.shape[0], MOST_SUBWORDS), -1, np.int32)
        cdef int32_t[:, ::1] matches = result
        cdef vector[uint32_t] letters
        cdef int form, size
        with nogil:
            for form in range(spans.shape[0]):
                size = spans[form, 1] - spans[form, 0]
                if size:
                    letters.resize(max(<int>letters.size(), 2 * size))
                    size = decode(&text[spans[form, 0]], size, letters.data())
                    self.match_form(letters.data(), letters.data() + size, size, &matches[form, 0])
        return result

    cdef void match_form(self, uint32_t* typed, uint32_t* small, int size, int32_t* matches) noexcept nogil:
        cdef int capitals = 0, k
        for k in range(size):
            if typed[k] < self.plain_letters.shape[0]:
                typed[k] = self.plain_letters[typed[k]]
            small[k] = lower(typed[k])
            capitals += small[k] != typed[k]
        cdef uint32_t* letters = small if self.is_uncased else typed
        matches[0] = self.whole(letters, size)
        if matches[0] < 0 and capitals and not self.is_uncased:
            matches[0] = self.whole(small, size)
            if matches[0] < 0 and capitals == size:
                letters, small[0] = small, typed[0]
                matches[0] = self.whole(letters, size)
        if matches[0] < 0 and self.cuts:
            self.cut(letters, size, matches)

    cdef inline int32_t whole(self, const uint32_t* letters, int size) noexcept nogil:
        cdef uint64_t key = seed(True)
        cdef int k
        for k in range(size):
            key = absorb(key, letters[k])
        return find(&self.rows.table, key)

    cdef void cut(self, const uint32_t* letters, int size, int32_t* matches) noexcept nogil:
        cdef uint64_t[LONGEST_SUBWORD + 1] keys  # of each prefix of the rest
        cdef int at = 0, count = 0, length, k
        cdef int32_t row
        while at < size and count < MOST_SUBWORDS:
            length, keys[0], row = min(size - at, <int>LONGEST_SUBWORD), seed(count == 0), -1
            for k in range(length):
                keys[k + 1] = absorb(keys[k], letters[at + k])
                prefetch(&self.rows.table.slots[scramble(keys[k + 1]) >> self.rows.table.shift], 1)
            while length:
                row = find(&self.rows.table, keys[length])
                if row >= 0:
                    break
                length -= 1
            if length or count == 0:
                matches[count] = row
                count += 1
                at += length
            else:
                at += 1


def sum_subwords(const int32_t[:, ::1] matches, const int8_t[:, ::1] table, int multiplier):
    """int16 [form, width]: each form's sum times `multiplier / UNIT`. The matches must be rows of the table."""
    result = np.zeros((matches.shape[0], table.shape[1]), np.int16)
    cdef int16_t[:, ::1] all_sums = result
    cdef int count = matches.shape[0], width = table.shape[1], form, place, later, k
    cdef int16_t* sums
    cdef int16_t weight
    cdef const int8_t* row
    with nogil:
        for form in range(count):
            later = 0
            for place in range(matches.shape[1]):
                later += place > 0 and matches[form, place] >= 0
                if form + AHEAD < count and matches[form + AHEAD, place] >= 0:
                    prefetch(&table[matches[form + AHEAD, place], 0], width)
            sums = &all_sums[form, 0]
            for place in range(later + 1):
                if matches[form, place] >= 0:
                    row, weight = &table[matches[form, place], 0], multiplier // later if place else multiplier
                    for k in range(width):
                        sums[k] += (row[k] * weight + UNIT // 2) >> 8
    return result
