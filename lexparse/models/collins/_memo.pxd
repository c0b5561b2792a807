# The lookups of _rules.pxd behind a small direct-mapped cache, one for each thread.
# A lookup is a chain of probes into large tables, and the same few events come up again and again.

from libc.stdint cimport int32_t, uint64_t

from lexparse.util._keymap cimport scramble
from lexparse.models.collins._backoff cimport log_probability
from lexparse.models.collins._rules cimport Model, head_score, modifier_context


cdef enum:
    MEMO_BITS = 13
    # A key's lowest bits. An unused entry has none of them.
    CONTEXT = 1
    MODIFIER = 2
    HEAD = 3


cdef struct Memo:
    uint64_t key
    int32_t context
    float score


cdef inline bint is_known(Memo** entry, Memo* memos, uint64_t key) noexcept nogil:
    """Points `entry` at the key's place, and claims that place if it held something else."""
    entry[0] = memos + (scramble(key) >> (64 - MEMO_BITS))
    if entry[0].key == key:
        return True
    entry[0].key = key
    return False


cdef inline int cached_context(
    Memo* memos, const Model* model, int node, int word, int side, bint adjacent, bint verb, int previous
) noexcept nogil:
    cdef Memo* entry
    cdef uint64_t key = ((<uint64_t>word << 16 | node) << 10 | previous) << 3 | side << 2 | adjacent << 1 | verb
    if not is_known(&entry, memos, key << 2 | CONTEXT):
        entry.context = modifier_context(model, &model.nodes[node], word, side, adjacent, verb, previous)
    return entry.context


cdef inline float cached_modifier_score(Memo* memos, const Model* model, int context, uint64_t outcome) noexcept nogil:
    cdef Memo* entry
    if not is_known(&entry, memos, (<uint64_t>context << 24 | outcome) << 2 | MODIFIER):
        entry.score = log_probability(&model.modifiers, context, outcome)
    return entry.score


cdef inline float cached_head_score(Memo* memos, const Model* model, int node, int word) noexcept nogil:
    cdef Memo* entry
    if not is_known(&entry, memos, (<uint64_t>word << 16 | node) << 2 | HEAD):
        entry.score = head_score(model, &model.nodes[node], word)
    return entry.score
