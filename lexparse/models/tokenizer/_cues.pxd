from libc.stdint cimport uint16_t, uint64_t

from lexparse.models.tokenizer._conventions cimport Evidence
from lexparse.models.tokenizer._pretokens cimport MARK, Pretoken, mix


cdef enum:
    BASIC = 20
    TOKEN_FEATURES = 24
    SENTENCE_FEATURES = 44
    FEATURES = 76  # with those for sentences without stops
    BAGS = 56  # from here on, a feature means the same in any place
    REACH = 8  # pretokens on each side that those look at


cdef inline uint64_t form(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.key, pretoken.space)


cdef inline uint64_t shape(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.last if pretoken.kind == MARK else pretoken.kind + 8 * min(pretoken.size, 5), pretoken.space)


cdef inline uint64_t kind(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.last if pretoken.kind == MARK else pretoken.kind, pretoken.space)


cdef void add_endings(uint64_t* keys, const Pretoken* right, Evidence evidence, uint64_t length, int lower_before) noexcept nogil
cdef int add_context(uint64_t* keys, const Pretoken* right, const Pretoken* opening) noexcept nogil
cdef void input_rows(uint16_t* rows, const Pretoken* first, const Pretoken* last, int entry, int setting, int shift) noexcept nogil
