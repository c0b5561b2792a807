# Each word's best head by the arc scores alone. The search finds them once, and its later steps all start from them.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t


cdef struct BestHead:
    int32_t head  # the first of equal ones
    float score
    float runner_up  # the next highest score in the word's row


cdef inline BestHead best_head(const float* row, int size, int word) noexcept nogil:
    """Scan a word's row of scores, whose entry for the word itself is minus infinity.

    The loops have no branch on the scores and the same length for all rows, so they vectorize and are well predicted.
    """
    cdef float[4] firsts = [-INFINITY, -INFINITY, -INFINITY, -INFINITY]
    cdef float[4] seconds = [-INFINITY, -INFINITY, -INFINITY, -INFINITY]
    cdef float first = -INFINITY, second = -INFINITY
    cdef Py_ssize_t i, lane
    cdef int other, head = 0
    for i in range(size // 4):
        for lane in range(4):
            seconds[lane] = max(seconds[lane], min(row[4 * i + lane], firsts[lane]))
            firsts[lane] = max(firsts[lane], row[4 * i + lane])
    for i in range(size // 4 * 4, size):
        second, first = max(second, min(row[i], first)), max(first, row[i])
    for lane in range(4):
        second, first = max(max(second, seconds[lane]), min(firsts[lane], first)), max(first, firsts[lane])
    if second < first:
        for other in range(size):
            head += other if row[other] == first else 0
    else:
        while head < size and row[head] != first:
            head += 1
    return BestHead(head if head < size and head != word else 0, first, second)


cdef inline void find_best_heads(float* scores, int length, BestHead* best) noexcept nogil:
    """Write `best[m - 1]` for each word m. The scores are laid out as for the pruner; their diagonal is overwritten."""
    cdef int size = length + 1, word
    for word in range(1, size):
        scores[word * size + word] = -INFINITY
    for word in range(1, size):
        best[word - 1] = best_head(scores + word * size, size, word)
