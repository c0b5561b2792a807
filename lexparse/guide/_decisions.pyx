"""From the guide's roles to scores: arcs and candidates before the chart, labels and full tags after it.

    arc(m, h)    = dependent[m] . head[h] + a distance score from each end
    label(m, h)  = best row of group 0 for relu(label_dependent[m] + label_head[h])
    tag(m)       = rows of group 1 for tag[m]; its full tags and signs are the rows of that tag's two groups

Vectors to score lie in blocks of BLOCK, [block, ROLE, BLOCK], and each group starts a block.
"""

cimport cython
from libc.stdint cimport int32_t, uint64_t
from libcpp.vector cimport vector

from lexparse._scorer cimport Scorer
from lexparse.guide._encoder cimport Encoder
from lexparse.guide._simd cimport BLOCK, ROLE, Kernels

import numpy as np

from lexparse.guide import shapes
from lexparse.guide._encoder import aligned
from lexparse.modelfile import require

cdef enum:
    LABELS = 0
    TAGS = 1
    FULL_TAGS = 2  # + 2 * tag
    SIGNS = 3

cdef int DEPENDENT = shapes.DEPENDENT, HEAD = shapes.HEAD, TAG = shapes.TAG, ROLES = shapes.ROLES
cdef int LABEL_DEPENDENT = shapes.LABEL_DEPENDENT, LABEL_HEAD = shapes.LABEL_HEAD
cdef int DEPENDENT_DISTANCES = shapes.DEPENDENT_DISTANCES, HEAD_DISTANCES = shapes.HEAD_DISTANCES
cdef int ROOT_DISTANCE = shapes.ROOT_DISTANCE, FARTHEST = shapes.FARTHEST
cdef const int32_t[::1] BUCKETS = shapes.BUCKETS


@cython.final
cdef class Table:
    """The vectors of choices.py, checked and laid out."""

    cdef const float[:, :, ::1] blocks
    cdef const int32_t[::1] groups, first_blocks, values, node_tags
    cdef const float[:, ::1] label_bars  # [at the root?, label] -> 0, or minus infinity if never seen there
    cdef const float[::1] root
    cdef int most_rows

    def __init__(self, section, signs, int tag_count, int full_tag_count, int label_count):
        values = section.array("values", np.int32, (None,), range(1 << 30))
        groups = section.array("groups", np.int32, (2 * tag_count + 3,), range(len(values) + 1))
        sizes = np.diff(groups)
        require(groups[0] == 0 and sizes.min() >= 0 and sizes.sum() == len(values), "the guide's groups overlap")
        require(sizes[LABELS] == label_count > 0 and sizes[TAGS] == tag_count - 1, "the guide lacks a choice")
        limits = np.repeat([label_count, tag_count, *[full_tag_count, 64] * tag_count], sizes)
        require((values < limits).all() and sizes[FULL_TAGS + 2 :].min() > 0, "the guide has an unknown choice")
        first_blocks = np.concatenate([[0], np.cumsum((sizes + BLOCK - 1) // BLOCK)]).astype(np.int32)
        padded = np.zeros((first_blocks[len(sizes)] * BLOCK, ROLE), np.float32)
        rows = np.arange(len(values)) + np.repeat((first_blocks * BLOCK - groups)[: len(sizes)], sizes)
        padded[rows] = section.array("vectors", np.float32, (len(values), ROLE))
        self.blocks = aligned(padded.reshape(-1, BLOCK, ROLE).transpose(0, 2, 1))
        self.groups, self.first_blocks, self.values, self.node_tags = groups, first_blocks, values, signs.tags
        self.label_bars = np.where(section.array("label_places", np.uint8, (2, label_count)), 0, -np.inf).astype(np.float32)
        self.root = section.array("root", np.float32, (ROLE,))
        self.most_rows = sizes.max()


cdef inline int best_of(const float* scores, int count) noexcept nogil:
    cdef int best = 0, i
    cdef float top = scores[0]
    for i in range(1, count):
        best = i if scores[i] > top else best
        top = max(top, scores[i])
    return best


@cython.final
cdef class GuideScorer(Scorer):
    """Fills `candidates` as the search goes. A word whose first candidate is set keeps to those it has."""

    cdef Encoder encoder
    cdef Table table
    cdef Kernels kernels
    cdef float tag_beam, sign_beam
    cdef int32_t[:, ::1] tags
    cdef uint64_t[:, ::1] signs
    cdef float[:, ::1] tag_scores
    cdef int32_t[:, ::1] results
    cdef const float* roles
    cdef vector[float] scores, head_blocks
    cdef vector[int32_t] close
    cdef readonly object decisions  # [(label, the grammar's tag, full tag), word]

    def __init__(self, Encoder encoder, Table table, candidates, float tag_beam, float sign_beam):
        self.encoder, self.table, self.kernels = encoder, table, encoder.network.kernels
        self.tags, self.signs, self.tag_scores = candidates.tags, candidates.signs, candidates.scores
        self.word_count, self.tag_beam, self.sign_beam = encoder.form_ids.shape[0], tag_beam, sign_beam
        self.results = self.decisions = np.zeros((3, self.word_count), np.int32)
        self.scores.resize(table.most_rows + BLOCK)
        self.close.resize(table.most_rows + self.tags.shape[1] + 1)

    cdef void score(self, int first, int length, float* scores) noexcept nogil:
        self.roles = self.encoder.roles_of(first, length)
        self.score_arcs(length, scores)
        cdef int word
        for word in range(length):
            self.choose_tags(first + word, self.roles + word * ROLES + TAG)

    cdef void score_arcs(self, int length, float* scores) noexcept nogil:
        cdef int count = (length + BLOCK - 1) // BLOCK, word, head, k, bucket
        self.head_blocks.resize(count * ROLE * BLOCK + BLOCK)
        self.scores.resize(max(<int>self.scores.size(), count * BLOCK))
        cdef float* blocks = self.head_blocks.data() + (-<size_t>self.head_blocks.data() % 64) // sizeof(float)
        cdef float* products = self.scores.data()
        cdef float* row
        cdef const float* own
        for head in range(length):
            row, own = blocks + head // BLOCK * ROLE * BLOCK + head % BLOCK, self.roles + head * ROLES + HEAD
            for k in range(ROLE):
                row[k * BLOCK] = own[k]
        for word in range(length):
            row, own = scores + (word + 1) * (length + 1), self.roles + word * ROLES
            self.kernels.score_blocks(own + DEPENDENT, blocks, count, products)
            row[0] = own[DEPENDENT_DISTANCES + ROOT_DISTANCE]
            for head in range(length):
                bucket = BUCKETS[min(max(head - word, -FARTHEST), FARTHEST) + FARTHEST]
                row[head + 1] = products[head] + own[DEPENDENT_DISTANCES + bucket] + self.roles[head * ROLES + HEAD_DISTANCES + bucket]

    cdef inline int score_group(self, int group, const float* query) noexcept nogil:
        """Fills `scores`, and returns how many rows the group has."""
        cdef int first = self.table.first_blocks[group], count = self.table.groups[group + 1] - self.table.groups[group]
        if count > 1:
            self.kernels.score_blocks(
                query, &self.table.blocks[first, 0, 0], self.table.first_blocks[group + 1] - first, self.scores.data()
            )
        return count

    cdef void choose_tags(self, int word, const float* query) noexcept nogil:
        """The likeliest tags first, each scored by its distance behind the first."""
        cdef int width = self.tags.shape[1], count = self.score_group(TAGS, query), found = 0, i, j
        cdef const float* scores = self.scores.data()  # of tag i + 1
        cdef int32_t* close = self.close.data()
        cdef float floor
        if self.tags[word, 0] > 0:
            for i in range(width):
                close[found] = self.tags[word, i] - 1
                found += self.tags[word, i] > 0
        else:
            floor = scores[best_of(scores, count)] - self.tag_beam
            for i in range(count):
                close[found] = i
                found += not scores[i] < floor
        for i in range(width):
            for j in range(i + 1, found):
                if scores[close[j]] > scores[close[i]]:
                    close[i], close[j] = close[j], close[i]
            self.tags[word, i] = close[i] + 1 if i < found else -1
            self.tag_scores[word, i] = scores[close[i]] - scores[close[0]] if i < found else 0

    cdef void rank_signs(self, int first, int length) noexcept nogil:
        cdef int word, i
        for word in range(first, first + length):
            for i in range(self.tags.shape[1]):
                if self.tags[word, i] > 0:
                    self.signs[word, i] = self.likely_signs(self.tags[word, i], self.roles + (word - first) * ROLES + TAG)

    cdef inline uint64_t likely_signs(self, int tag, const float* query) noexcept nogil:
        """The bare tag, which is the group's first row, always stays, and so does the best of the spines."""
        cdef int count = self.score_group(SIGNS + 2 * tag, query), i
        cdef const int32_t* ranks = &self.table.values[self.table.groups[SIGNS + 2 * tag]]
        cdef const float* scores = self.scores.data()
        cdef uint64_t signs = 1
        if count == 1:
            return signs
        cdef float best = scores[1 + best_of(scores + 1, count - 1)]
        cdef float floor = min(best, max(best, scores[0]) - self.sign_beam)
        for i in range(1, count):
            signs |= <uint64_t>(scores[i] >= floor) << ranks[i]
        return signs

    cdef int label(self, int modifier, int head) noexcept nogil:
        cdef float[64] pair
        cdef const float* own = self.roles + (modifier - 1) * ROLES + LABEL_DEPENDENT
        cdef const float* other = self.roles + (head - 1) * ROLES + LABEL_HEAD if head else &self.table.root[0]
        cdef const float* bars = &self.table.label_bars[head == 0, 0]
        cdef float* scores = self.scores.data()
        cdef int k
        for k in range(ROLE):
            pair[k] = max(own[k] + other[k], <float>0)
        cdef int count = self.score_group(LABELS, pair)
        for k in range(count):
            scores[k] += bars[k]
        return best_of(scores, count)

    cdef void finish(self, int first, int length, const int32_t* heads, const int32_t* signs) noexcept nogil:
        cdef int word, tag, best
        for word in range(length):
            tag = self.table.node_tags[signs[word]] if signs[word] >= 0 else self.tags[first + word, 0]
            self.results[0, first + word], self.results[1, first + word] = self.label(word + 1, heads[word]), tag
            best = best_of(self.scores.data(), self.score_group(FULL_TAGS + 2 * tag, self.roles + word * ROLES + TAG))
            self.results[2, first + word] = self.table.values[self.table.groups[FULL_TAGS + 2 * tag] + best]
