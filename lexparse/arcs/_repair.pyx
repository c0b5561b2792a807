"""Crossing arcs, which the chart cannot make.

From left to right, a word moves to its best-scored head if that arc wins by more than `margin`, crosses
another arc and makes no cycle. `heads[m - 1]` is the head of m; `scores` is laid out as for the pruner.
"""

from lexparse.arcs._scorer cimport highest


cdef bint is_projective_tree(const int32_t* heads, int length, vector[int32_t]& scratch) noexcept nogil:
    """Those are the heads that shift-reduce parsing can build, attaching each word once it has its dependents."""
    scratch.assign(2 * length + 2, 0)
    cdef int32_t* missing = scratch.data()
    cdef int32_t* stack = missing + length + 1
    cdef int top = 0, word, last, before
    for word in range(length):
        missing[heads[word]] += 1
    for word in range(1, length + 1):
        top += 1
        stack[top] = word
        while top:
            last, before = stack[top], stack[top - 1]
            if before and heads[before - 1] == last and not missing[before]:
                stack[top - 1] = last
            elif heads[last - 1] != before or missing[last]:
                break
            top -= 1
            missing[stack[top]] -= 1
    return top == 0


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


cdef bint repair(const float* scores, int length, float margin, bint single_root, int32_t* heads) noexcept nogil:
    """Returns whether any word moved."""
    cdef bint moved = False
    cdef int word, head, best
    cdef const float* row
    for word in range(1, length + 1):
        row, best = scores + word * (length + 1), 0
        if max(highest(row, word), highest(row + word + 1, length - word)) - row[heads[word - 1]] <= margin:
            continue
        for head in range(1, length + 1):
            if row[head] > row[best] and head != word:
                best = head
        if row[best] - row[heads[word - 1]] > margin and can_cross(heads, length, best, word, single_root):
            heads[word - 1], moved = best, True
    return moved
