from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef extern from *:
    """
    #ifndef LEXPARSE_PREFETCH
    #define LEXPARSE_PREFETCH
    static inline void prefetch(const void* start, int size) {
    #ifdef __GNUC__
        for (int at = 0; at < size; at += 64) __builtin_prefetch((const char*)start + at);
    #endif
    }
    #endif
    """
    void prefetch(const void* start, int size) noexcept nogil


cdef packed struct Slot:
    uint64_t key
    int32_t value  # negative in an empty slot


cdef struct Table:
    const Slot* slots
    uint64_t mask
    int shift


cdef inline uint64_t scramble(uint64_t key) noexcept nogil:
    """Spreads a key's entropy into the high bits, which address the slots."""
    return (key ^ (key >> 32)) * 0x9E3779B97F4A7C15ULL


cdef inline int32_t find(const Table* table, uint64_t key) noexcept nogil:
    """The value of `key`, or -1."""
    cdef uint64_t at = scramble(key) >> table.shift
    while table.slots[at].value >= 0 and table.slots[at].key != key:
        at = (at + 1) & table.mask
    return table.slots[at].value


cdef class KeyMap:
    cdef object storage
    cdef Table table
