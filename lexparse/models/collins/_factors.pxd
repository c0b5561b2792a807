from libc.stdint cimport uint32_t, uint64_t

from lexparse.models.collins._rules cimport ROLE_BITS, Model, Node


cdef enum:
    ADJUNCT = 1
    ROLE_MASK = (1 << ROLE_BITS) - 1
    FACTOR_MEMO_BITS = 15


cdef struct Situation:
    # All that the next modifier of an open half depends on.
    int node, word, distance, previous
    int frame  # the complements that are still to come


cdef struct FactorMemo:
    uint64_t situation
    uint32_t question  # 0 in an unused entry
    float score


cdef inline int without_slot(int frame, int slot) noexcept nogil:
    cdef int shift = ROLE_BITS * slot
    return frame >> (shift + ROLE_BITS) << shift | frame & ((1 << shift) - 1)


cdef float frame_score(FactorMemo* memos, const Model* model, int node, int word, int side, int frame) noexcept nogil
cdef float stop_score(FactorMemo* memos, const Model* model, Situation situation) noexcept nogil
cdef float modifier_score(
    FactorMemo* memos, const Model* model, Situation situation, int role, const Node* modifier
) noexcept nogil
