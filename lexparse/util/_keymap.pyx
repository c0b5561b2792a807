"""A read-only hash table from 64-bit keys to non-negative integers.

Open addressing with linear probing, at most half full. Models store only the keys, so the
slot layout can change without changing the file format.
"""

import numpy as np


cdef class KeyMap:
    """Maps `keys[i]` to `values[i]`, or to i without values."""

    def __init__(self, const uint64_t[::1] keys, const int32_t[::1] values=None):
        cdef int bits = max(2, int(keys.shape[0] * 2).bit_length())
        cdef bint numbered = values is None
        if not numbered and values.shape[0] != keys.shape[0]:
            raise ValueError("keys and values differ in length")
        self.storage = np.full(sizeof(Slot) << bits, 0xFF, np.uint8)
        cdef unsigned char[::1] storage = self.storage
        cdef Slot* slots = <Slot*>&storage[0]
        self.table = Table(slots, (1ULL << bits) - 1, 64 - bits)
        cdef Py_ssize_t i
        cdef uint64_t at
        with nogil:
            for i in range(keys.shape[0]):
                prefetch(&slots[scramble(keys[min(i + 16, keys.shape[0] - 1)]) >> self.table.shift], 1)
                at = scramble(keys[i]) >> self.table.shift
                while slots[at].value >= 0 and slots[at].key != keys[i]:
                    at = (at + 1) & self.table.mask
                slots[at].key = keys[i]
                slots[at].value = i if numbered else max(values[i], -1)

    def find(self, keys):
        """The value of each key, or -1, in the shape of `keys`."""
        cdef const uint64_t[::1] flat = np.ascontiguousarray(keys).reshape(-1)
        result = np.empty(flat.shape[0], np.int32)
        cdef int32_t[::1] found = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(flat.shape[0]):
                prefetch(&self.table.slots[scramble(flat[min(i + 16, flat.shape[0] - 1)]) >> self.table.shift], 1)
                found[i] = find(&self.table, flat[i])
        return result.reshape(keys.shape)

    def find_first(self, const uint64_t[:, ::1] keys):
        """For each row, the value of the first key that has one, or -1."""
        result = np.full(keys.shape[0], -1, np.int32)
        cdef int32_t[::1] found = result
        cdef Py_ssize_t row, column
        with nogil:
            for row in range(keys.shape[0]):
                for column in range(keys.shape[1]):
                    found[row] = find(&self.table, keys[row, column])
                    if found[row] >= 0:
                        break
        return result
