"""Remembering across batches how each form is split, in a table of fixed size.

A form's hash picks a slot. The slot is one 64-bit word, with 48 bits of the hash above the form's rule plus 2, so
threads can share the table without a lock. A form takes the slot from whichever had it.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint64_t
from libc.string cimport memcpy

from lexparse.models.tokenizer._pretokens cimport mix

import numpy as np

cdef enum:
    SLOTS = 1 << 16
    RULES = 1 << 16
    START = 0  # these three are columns of the segmenter's tokens
    END = 1
    IS_ONE_WORD = 7


cdef inline uint64_t hash_of(const uint8_t* text, int size, int start, int end) noexcept nogil:
    cdef uint64_t key = end - start, block
    while start < end:
        block = 0
        if start + 8 <= size:
            memcpy(&block, text + start, 8)
        else:
            memcpy(&block, text + start, size - start)
        key = mix(key, block << 8 * max(start + 8 - end, 0))  # little-endian: what lies past the end is shifted out
        start += 8
    return mix(key, 0)


@cython.final
cdef class RuleCache:
    cdef uint64_t[::1] slots

    def __init__(self):
        self.slots = np.zeros(SLOTS, np.uint64)

    def find(self, bytes text, const int32_t[:, ::1] tokens):
        """Return each token's rule, or -1, and the tokens that the table does not have."""
        arrays = np.full(tokens.shape[0], -1, np.int32), np.empty(tokens.shape[0], np.int32)
        cdef int32_t[::1] rules = arrays[0], missing = arrays[1]
        cdef const uint8_t* raw = text
        cdef int size = len(text), count = 0, i
        cdef uint64_t key, slot
        with nogil:
            for i in range(tokens.shape[0]):
                if not tokens[i, <int>IS_ONE_WORD]:
                    key = hash_of(raw, size, tokens[i, <int>START], tokens[i, <int>END])
                    slot = self.slots[key % SLOTS]
                    rules[i], missing[count] = <int>(slot % RULES) - 2, i
                    count += (slot ^ key) >= RULES or slot == 0
        return arrays[0], arrays[1][:count]

    def keep(self, bytes text, const int32_t[:, ::1] tokens, const int32_t[::1] rules, int lasting):
        """Remember the tokens' rules. Those from `lasting` on hold for one batch only, and are left out."""
        cdef const uint8_t* raw = text
        cdef int size = len(text), i
        cdef uint64_t key
        for i in range(tokens.shape[0]):
            if rules[i] < min(lasting, RULES - 2):
                key = hash_of(raw, size, tokens[i, <int>START], tokens[i, <int>END])
                self.slots[key % SLOTS] = key - key % RULES + (rules[i] + 2)
