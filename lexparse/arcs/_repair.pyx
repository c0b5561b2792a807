"""Adding crossing arcs, which the chart cannot make, to a finished tree.

From left to right, a word moves to its best-scored head if that arc wins by more than `margin`, crosses
another arc and makes no cycle. `heads[m - 1]` is the head of m; `scores` is laid out as for the pruner.
"""


cdef inline bint dominates(const int32_t* heads, int word, int other) noexcept nogil:
    while other and other != word:
        other = heads[other - 1]
    return other == word


cdef inline bint crosses(const int32_t* heads, int length, int head, int modifier) noexcept nogil:
    cdef int start = min(head, modifier), end = max(head, modifier), word, low, high
    for word in range(1, length + 1):
        low, high = min(word, heads[word - 1]), max(word, heads[word - 1])
        if low < start < high < end or start < low < end < high:
            return True
    return False


cdef bint can_cross(const int32_t* heads, int length, int head, int word, bint single_root) noexcept nogil:
    """Would `word` under `head` make a crossing arc, and leave a tree?"""
    return (head or not single_root) and not dominates(heads, word, head) and crosses(heads, length, head, word)


cdef bint repair(
    const float* scores, const BestHead* best, int length, float margin, bint single_root, int32_t* heads
) noexcept nogil:
    """Move the words whose best head wins by more than `margin`. Returns whether any moved."""
    cdef bint moved = False
    cdef int word
    for word in range(1, length + 1):
        if best[word - 1].score - scores[word * (length + 1) + heads[word - 1]] > margin:
            if can_cross(heads, length, best[word - 1].head, word, single_root):
                heads[word - 1], moved = best[word - 1].head, True
    return moved
