"""A projective tree from the words' best heads, with a search only among the words that are in conflict.

Shift-reduce parsing attaches each word to its best head, once that head is its neighbour and the word has all its
dependents. That *collapses* every settled subtree into its root, in linear time. If the best heads form a projective
tree, only its root is left. Otherwise a short sentence is left: the words of a cycle, of crossing arcs or of rival roots,
and those above and between them. The pruner finds its best tree, which the collapsed subtrees cannot cross.

The result is not always the best projective tree, since a collapsed word neither moves nor gains a dependent. To make
that rare, the second best head of each word that is left is kept from collapsing.
`heads[m - 1]` is the head of m; `scores` is laid out as for the pruner.
"""

cimport cython
from libc.stdint cimport INT32_MAX

cdef enum:
    MOST_HEADS = 8  # of a word in the short sentence, besides the root and its neighbours there

cdef float FLOOR = 6  # nats; a head that is further behind the word's best is not tried
cdef float LEAD = 2  # nats; a second best head that is further behind may collapse


@cython.final
cdef class Settler:
    def __init__(self):
        self.pruner = Pruner()

    cdef bint is_tree(self, const int32_t* heads, int length, bint single_root) noexcept nogil:
        """Do the heads form a projective tree?"""
        self.count_dependents(heads, length, single_root)
        self.collapse(heads, length)
        return self.unsettled.size() == 2 and heads[self.unsettled[1] - 1] == 0 if single_root else self.unsettled.size() == 1

    cdef void count_dependents(self, const int32_t* heads, int length, bint single_root) noexcept nogil:
        """Fill `missing`. Where only one word may hang on the root, those that do stay, to compete for it."""
        cdef int word
        self.missing.assign(length + 1, 0)
        cdef int32_t* missing = self.missing.data()
        for word in range(length):
            missing[heads[word]] += 1
        for word in range(length if single_root else 0):
            missing[word + 1] += heads[word] == 0

    cdef void collapse(self, const int32_t* heads, int length) noexcept nogil:
        """Shift each word and reduce while possible. The stack that remains is `unsettled`."""
        self.unsettled.resize(length + 1)
        cdef int32_t* missing = self.missing.data()
        cdef int32_t* stack = self.unsettled.data()
        cdef int top = 0, word, last, before
        stack[0] = 0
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
        self.unsettled.resize(top + 1)

    cdef void settle(self, const float* scores, const BestHead* best, int length, bint single_root, int32_t* heads) noexcept nogil:
        """Write a projective tree to `heads`."""
        cdef int word, head, i
        cdef const float* row
        for word in range(length):
            heads[word] = best[word].head
        if self.is_tree(heads, length, single_root):
            return
        self.count_dependents(heads, length, single_root)
        for i in range(1, <int>self.unsettled.size()):
            word = self.unsettled[i]
            if best[word - 1].runner_up > best[word - 1].score - LEAD:
                row = scores + word * (length + 1)
                for head in range(1, length + 1):
                    self.missing[head] += row[head] >= best[word - 1].runner_up and head != heads[word - 1]
        self.collapse(heads, length)
        self.decode_rest(scores, length, single_root, heads)

    cdef void decode_rest(self, const float* scores, int length, bint single_root, int32_t* heads) noexcept nogil:
        """Give the unsettled words the heads of their best projective tree among themselves."""
        cdef int size = self.unsettled.size(), word, head
        cdef const int32_t* positions = self.unsettled.data()
        cdef const float* row
        self.short_scores.resize(max(<int>self.short_scores.size(), size * size))
        self.short_heads.resize(size)
        cdef float* short_scores = self.short_scores.data()
        for word in range(1, size):
            row = scores + positions[word] * (length + 1)
            for head in range(size):
                short_scores[word * size + head] = row[positions[head]]
        self.pruner.prepare(short_scores, size - 1, FLOOR, single_root, MOST_HEADS)
        self.pruner.select(-1, INT32_MAX)
        self.pruner.best_tree(0, self.short_heads.data())
        for word in range(1, size):
            heads[positions[word] - 1] = positions[self.short_heads[word - 1]]
