"""A scorer that makes the search keep given arcs. It wraps a model's scorer, and edits each sentence's scores.

`heads[word]` is a position in the word's sentence, or FREE, or BELOW_A_WORD for any head but the root.
`labels[word]` is the model's number for a given label, or -1. `scores[m * size + h]` is the arc from h to m.

The chart has no crossing arcs. So the given arcs are *pinned* one by one, that from the root first and then the
shortest, unless no projective tree has them together with those before. A pinned word's other arcs are forbidden.
The other given words are searched for like free ones, and `enforce` moves them afterwards. For a free word m,

    score(m, h) = forbidden                    if given arcs lead from m down to h, or h would be a second root
                = the model's score + log p(m's given label | m, h) - CROSSING_COST if the arc needs a crossing

The cost is finite, since a given arc may rightly cross a free one, which the repair of crossing arcs then finds.
"""

cimport cython
from libc.stdint cimport int32_t
from libc.stdlib cimport abs
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from lexparse.arcs._scorer cimport Choice, Scorer, highest
from lexparse.arcs._spanning cimport Decoder

cpdef enum:
    FREE = -1
    BELOW_A_WORD = -2

# In nats.
cdef float FORBIDDEN = -1000
cdef float IMPOSSIBLE = -1e7  # more than all other arcs of a tree can make up for
cdef float CROSSING_COST = 6
cdef float LARGEST_LABEL_COST = 12


cdef inline void pin(float* row, int size, int head, float others) noexcept nogil:
    cdef int other
    for other in range(size):
        row[other] = others
    row[head] = 0


@cython.final
cdef class KeepingScorer(Scorer):
    cdef Scorer inner
    cdef Decoder decoder
    cdef const int32_t[::1] all_heads, all_labels
    cdef bint single_root
    # Of the sentence that was scored last. Entry m - 1 of `heads` is about word m; the vectors go by position.
    cdef const int32_t* heads
    cdef const float* scores
    cdef int size
    cdef vector[pair[int, int]] by_length
    cdef vector[int32_t] pinned  # a word's head if its arc is pinned, else FREE
    cdef vector[int32_t] leftmost, rightmost  # the farthest ends of the pinned arcs that touch a position
    cdef vector[int32_t] tops  # where the given arcs above a word end: at a free word, or at 0
    cdef vector[float] strict_scores

    def __init__(self, Scorer inner, const int32_t[::1] heads, const int32_t[::1] labels, bint single_root):
        """The caller has checked that the heads lie in their sentences, without a cycle or a forbidden second root."""
        if not heads.shape[0] == labels.shape[0] == inner.word_count:
            raise ValueError("each word needs a head and a label")
        self.inner, self.word_count, self.decoder = inner, inner.word_count, Decoder(False)
        self.all_heads, self.all_labels, self.single_root = heads, labels, single_root

    cdef void score(self, int first, int length, float* scores) noexcept nogil:
        self.inner.score(first, length, scores)
        self.heads, self.scores, self.size = &self.all_heads[first], scores, length + 1
        cdef bint has_root = self.pin_arcs()
        cdef int word
        cdef float* row
        self.find_tops()
        for word in range(1, length + 1):
            row = scores + word * self.size
            if self.pinned[word] != FREE:
                pin(row, self.size, self.pinned[word], FORBIDDEN)
                continue
            if (has_root and self.single_root) or self.heads[word - 1] == BELOW_A_WORD:
                row[0] = FORBIDDEN
            if not self.by_length.empty():
                self.rule_out_conflicts(word, row)
            if self.heads[word - 1] < 0 and self.all_labels[first + word - 1] >= 0:
                self.weigh_label(word, self.all_labels[first + word - 1], row)

    cdef bint pin_arcs(self) noexcept nogil:
        """Fill `pinned`, `leftmost` and `rightmost`. Returns whether a root is given."""
        cdef int word, head
        cdef size_t i
        cdef bint has_root = False
        self.pinned.assign(self.size, FREE)
        self.leftmost.resize(self.size)
        self.rightmost.resize(self.size)
        self.by_length.clear()
        for word in range(self.size):
            self.leftmost[word] = self.rightmost[word] = word
            head = self.heads[word - 1] if word else FREE
            if head >= 0:
                self.by_length.push_back(pair[int, int](abs(head - word) if head else 0, word))
                has_root |= head == 0
        sort(self.by_length.begin(), self.by_length.end())
        for i in range(self.by_length.size()):
            word = self.by_length[i].second
            head = self.heads[word - 1]
            if self.fits(head, word):
                self.pinned[word] = head
                self.rightmost[min(head, word)] = max(self.rightmost[min(head, word)], max(head, word))
                self.leftmost[max(head, word)] = min(self.leftmost[max(head, word)], min(head, word))
        return has_root

    cdef bint fits(self, int head, int word) noexcept nogil:
        """Does this arc cross no pinned one, and pass over no word that its head is pinned to?"""
        cdef int start = min(head, word), end = max(head, word), between
        for between in range(start + 1, end):
            if self.leftmost[between] < start or self.rightmost[between] > end or self.pinned[head] == between:
                return False
        return True

    cdef void find_tops(self) noexcept nogil:
        cdef int word, top
        self.tops.assign(self.size, 0)
        for word in range(1, self.size):
            top = word
            while top and self.heads[top - 1] >= 0:
                top = self.heads[top - 1]
            self.tops[word] = top

    cdef void rule_out_conflicts(self, int word, float* row) noexcept nogil:
        """Forbid the heads that would close a cycle, and charge for those that need a crossing arc."""
        cdef int first = word, last = word, head, low, high
        for head in range(1, self.size):
            if self.tops[head] == word:
                row[head], first, last = FORBIDDEN, min(first, head), max(last, head)
        # Going outwards, `low` and `high` are the farthest ends of the pinned arcs that touch the words passed over.
        low = high = word
        for head in range(word + 1, self.size):
            row[head] -= CROSSING_COST * (low < word or high > head or head < last)
            low, high = min(low, self.leftmost[head]), max(high, self.rightmost[head])
        low = high = word
        for head in reversed(range(word)):
            row[head] -= CROSSING_COST * (high > word or low < head or head > first)
            low, high = min(low, self.leftmost[head]), max(high, self.rightmost[head])

    cdef void weigh_label(self, int word, int label, float* row) noexcept nogil:
        cdef float best = max(highest(row, word), highest(row + word + 1, self.size - word - 1))
        cdef int head
        for head in range(self.size):
            if head != word and row[head] > best - LARGEST_LABEL_COST:
                row[head] += max(self.inner.label_score(word, head, label), -LARGEST_LABEL_COST)
            else:
                row[head] -= LARGEST_LABEL_COST

    cdef bint enforce(self, int32_t* heads) noexcept nogil:
        cdef int word
        cdef bint moved = False
        for word in range(self.size - 1):
            if 0 <= self.heads[word] != heads[word]:
                heads[word], moved = self.heads[word], True
        if moved and not self.is_tree(heads):
            # The best of all trees, crossing or not, that have the given arcs.
            self.strict_scores.assign(self.scores, self.scores + self.size * self.size)
            for word in range(1, self.size):
                if self.heads[word - 1] >= 0:
                    pin(&self.strict_scores[word * self.size], self.size, self.heads[word - 1], IMPOSSIBLE)
            self.decoder.decode(self.strict_scores.data(), self.size - 1, self.single_root, heads)
        return moved

    cdef bint is_tree(self, const int32_t* heads) noexcept nogil:
        cdef int word, above, steps, roots = 0
        for word in range(self.size - 1):
            above, steps = heads[word], 0
            roots += above == 0
            while above:
                above, steps = heads[above - 1], steps + 1
                if steps == self.size:
                    return False
        return roots == 1 or not self.single_root

    cdef const float* rank_supertags(self, int first, int length) noexcept nogil:
        return self.inner.rank_supertags(first, length)

    cdef int label(self, int modifier, int head) noexcept nogil:
        return self.inner.label(modifier, head)

    cdef float label_score(self, int modifier, int head, int label) noexcept nogil:
        return self.inner.label_score(modifier, head, label)

    cdef void label_choices(self, int modifier, int head, float beam, vector[Choice]& found) noexcept nogil:
        self.inner.label_choices(modifier, head, beam, found)

    cdef void tag_choices(self, int word, int tag, float beam, vector[Choice]& found) noexcept nogil:
        self.inner.tag_choices(word, tag, beam, found)

    cdef void finish(self, int first, int length, const int32_t* heads, const int32_t* supertags) noexcept nogil:
        self.inner.finish(first, length, heads, supertags)
