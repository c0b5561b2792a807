"""From the guide's projections to scores: arcs and candidates before the chart, labels and full tags after it.

    arc(m, h)    = dependent[m] . head[h] + a distance score from each end
    label(m, h)  = best row of group 0 for relu(label_dependent[m] + label_head[h])
    tag(m)       = rows of group 1 for tag[m]; its full tags and supertags are the rows of that tag's two groups

Vectors are 16-bit fixed-point and lie in blocks, as _simd.h describes; each group starts a block.
The low bits of a score count down with its place, so of equal scores the first is the highest.
"""

cimport cython
from libc.math cimport expf, logf
from libc.stdint cimport INT32_MIN, int16_t, int32_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from lexparse.arcs._scorer cimport Choice, Scorer
from lexparse.models.guide._encoder cimport Encoder
from lexparse.models.guide._simd cimport BLOCK, PLACES, PROJECTION_UNIT, Kernels

import numpy as np

from lexparse.models.guide import shapes
from lexparse.models.guide.memory import aligned
from lexparse.modelfile import require

cdef enum:
    LABELS = 0
    TAGS = 1
    FULL_TAGS = 2  # + 2 * tag
    SUPERTAGS = 3
    BARRED = -(1 << 30)  # the bias of what must not be chosen
    LARGEST_WEIGHT = 2047
    PROJECTION_BITS = 8  # PROJECTION_UNIT is 2 to this power; a score has no lower bits, so a shift divides it exactly
    TAGGED_TOGETHER = 64  # words

cdef int HEAD = shapes.HEAD, LABEL_DEPENDENT = shapes.LABEL_DEPENDENT, LABEL_HEAD = shapes.LABEL_HEAD, TAG = shapes.TAG
cdef int DISTANCES = shapes.DISTANCES, DISTANCE_WIDTH = shapes.DISTANCE_WIDTH
cdef int ROOT_DISTANCE = shapes.ROOT_DISTANCE, FARTHEST = shapes.FARTHEST
cdef const int32_t[::1] BUCKETS = shapes.BUCKETS


@cython.final
cdef class Table:
    """The vectors of choices.py, checked and laid out."""

    cdef const int16_t[:, ::1] blocks
    cdef const int32_t[::1] biases, groups, first_blocks, values, node_tags
    cdef const int32_t[:, ::1] label_biases  # [at the root?, label]: barred where it was never seen
    cdef const int16_t[::1] root
    cdef int width  # of a vector
    cdef float nat  # in a score

    def __init__(self, section, supertags, int tag_count, int full_tag_count, int label_count):
        values = section.array("values", np.int32, (None,), range(1 << 30))
        groups = section.array("groups", np.int32, (2 * tag_count + 3,), range(len(values) + 1))
        sizes = np.diff(groups)
        require(groups[0] == 0 and sizes.min() >= 0 and sizes.sum() == len(values), "the guide's groups overlap")
        require(sizes[LABELS] == label_count > 0 and sizes[TAGS] == tag_count - 1, "the guide lacks a choice")
        limits = np.repeat([label_count, tag_count, *[full_tag_count, 64] * tag_count], sizes)
        require((values < limits).all() and sizes[FULL_TAGS + 2 :].min() > 0, "the guide has an unknown choice")
        first_blocks = np.concatenate([[0], np.cumsum((sizes + BLOCK - 1) // BLOCK)]).astype(np.int32)
        require(sizes.max() <= PLACES, "a group of the guide is too large")
        places = np.arange(len(values)) - np.repeat(groups[: len(sizes)], sizes)
        rows = places + np.repeat(first_blocks[: len(sizes)] * BLOCK, sizes)
        self.width = width = len(section.array("root", np.float32, (None,)))
        columns = len(section.parts["network"].parts["roles"].arrays["scales"])
        require(width in shapes.PROJECTION_WIDTHS and columns == shapes.projection_columns(width), "the guide's widths differ")
        vectors = section.array("vectors", np.float32, (len(values), width))
        unit = LARGEST_WEIGHT / max(float(np.abs(vectors).max()), 1)
        padded = np.zeros((first_blocks[len(sizes)] * BLOCK, width), np.int16)
        biases = np.full(len(padded), BARRED, np.int32)
        padded[rows], biases[rows] = np.rint(vectors * unit), PLACES - 1 - places
        self.blocks = aligned(padded.reshape(-1, BLOCK, width // 2, 2).transpose(0, 2, 1, 3)).reshape(-1, width * BLOCK)
        self.biases, self.nat = biases, unit * PROJECTION_UNIT
        self.groups, self.first_blocks, self.values, self.node_tags = groups, first_blocks, values, supertags.tags
        label_biases = np.tile(biases[: first_blocks[1] * BLOCK], (2, 1))
        label_biases[:, :label_count][section.array("label_places", np.uint8, (2, label_count)) == 0] += BARRED
        self.label_biases = label_biases
        self.root = np.clip(section.array("root", np.float32, (width,)) * PROJECTION_UNIT, -16383, 16383).astype(np.int16)


cdef inline int place_of(int32_t score, int count) noexcept nogil:
    return min(PLACES - 1 - (score & (PLACES - 1)), count - 1)


@cython.final
cdef class GuideScorer(Scorer):
    """The guide's scorer. It fills `candidates` as the search goes, but for words whose first candidate is set."""

    cdef Encoder encoder
    cdef Table table
    cdef Kernels kernels
    cdef int width, stride  # of one projection, and of all those of a word
    cdef int64_t tag_beam, supertag_beam
    cdef float supertag_weight
    cdef vector[float] supertag_scores
    cdef int32_t[:, ::1] tags
    cdef uint64_t[:, ::1] supertags
    cdef float[:, ::1] tag_scores
    cdef readonly int32_t[:, ::1] results
    cdef const int16_t* projections
    cdef vector[int16_t] head_blocks
    cdef vector[int32_t] scores, close, zeros
    cdef vector[int16_t] distances, far_before, far_after  # by head; the last two for a word beyond FARTHEST
    cdef readonly object decisions  # the rows of `results`, by name

    def __init__(self, Encoder encoder, Table table, candidates, tag_beam, supertag_beam, float supertag_weight=0):
        self.encoder, self.table, self.kernels = encoder, table, encoder.network.kernels
        self.width, self.stride = encoder.network.projection_width, encoder.network.projection_columns
        if self.width != table.width:
            raise ValueError("the network and the table must be of one guide")
        self.tags, self.supertags, self.tag_scores = candidates.tags, candidates.supertags, candidates.scores
        self.supertag_weight, self.word_count = supertag_weight, encoder.form_ids.shape[0]
        self.tag_beam, self.supertag_beam = int(min(tag_beam * table.nat, 1e10)), int(min(supertag_beam * table.nat, 1e10))
        results = np.zeros((3, self.word_count), np.int32)
        self.results, self.decisions = results, shapes.Decisions(*results)
        self.scores.resize(PLACES)
        self.close.resize(PLACES + self.tags.shape[1] + 1)

    cdef void score(self, int first, int length, float* scores) noexcept nogil:
        self.projections = self.encoder.projections_of(first, length)
        self.score_arcs(length, scores)
        cdef int word
        for word in range(length):
            self.choose_tags(first + word, self.projections + word * self.stride + TAG * self.width)

    cdef void score_arcs(self, int length, float* scores) noexcept nogil:
        cdef int count = (length + BLOCK - 1) // BLOCK, word, head, k, bucket, first_near, last_near
        self.head_blocks.resize(max(<int>self.head_blocks.size(), (count + 1) * self.width * BLOCK))
        self.scores.resize(max(<int>self.scores.size(), count * BLOCK))
        self.zeros.resize(self.scores.size())
        cdef int16_t* blocks = self.head_blocks.data() + (-<size_t>self.head_blocks.data() % 64) // sizeof(int16_t)
        cdef int32_t* products = self.scores.data()
        cdef int16_t* column
        cdef float* row
        cdef const int16_t* own
        cdef const int16_t* head_distances = self.projections + DISTANCES * self.width + DISTANCE_WIDTH
        cdef const int32_t* buckets = &BUCKETS[FARTHEST]
        cdef int farthest = FARTHEST, stride = self.stride
        cdef float unit = 1.0 / PROJECTION_UNIT
        self.distances.resize(length)
        self.far_before.resize(length)
        self.far_after.resize(length)
        cdef int16_t* distances = self.distances.data()
        cdef int16_t* far_before = self.far_before.data()
        cdef int16_t* far_after = self.far_after.data()
        cdef int16_t own_before, own_after
        for head in range(length):
            far_before[head] = head_distances[head * stride + buckets[-farthest]]
            far_after[head] = head_distances[head * stride + buckets[farthest]]
            column = blocks + head // BLOCK * self.width * BLOCK + head % BLOCK * 2
            own = self.projections + head * stride + HEAD * self.width
            for k in range(self.width // 2):
                memcpy(column + 2 * k * BLOCK, own + 2 * k, 2 * sizeof(int16_t))
        for word in range(length):
            row, own = scores + (word + 1) * (length + 1), self.projections + word * stride
            self.kernels.score_blocks(own, self.width, blocks, self.zeros.data(), count, products)
            own += DISTANCES * self.width
            row[0] = unit * own[ROOT_DISTANCE]
            # Only the near heads need a lookup each. The other loops vectorize.
            first_near, last_near = max(word - farthest + 1, 0), min(word + farthest, length)
            own_before, own_after = own[buckets[-farthest]], own[buckets[farthest]]
            for head in range(first_near, last_near):
                bucket = buckets[head - word]
                distances[head] = own[bucket] + head_distances[head * stride + bucket]
            for head in range(first_near):
                distances[head] = own_before + far_before[head]
            for head in range(last_near, length):
                distances[head] = own_after + far_after[head]
            for head in range(length):
                row[head + 1] = unit * ((products[head] >> PROJECTION_BITS) + distances[head])

    cdef inline int size_of(self, int group) noexcept nogil:
        return self.table.groups[group + 1] - self.table.groups[group]

    cdef inline int best_of(self, int group, const int16_t* query, const int32_t* biases=NULL) noexcept nogil:
        """Return the place of the group's best row. `scores` is filled too, unless the group has a single row."""
        cdef int first = self.table.first_blocks[group], count = self.size_of(group)
        if count == 1:
            return 0
        return place_of(
            self.kernels.score_blocks(
                query, self.width, &self.table.blocks[first, 0], biases if biases else &self.table.biases[first * BLOCK],
                self.table.first_blocks[group + 1] - first, self.scores.data(),
            ),
            count,
        )

    cdef void choose_tags(self, int word, const int16_t* query) noexcept nogil:
        """Write a word's candidate tags, the likeliest first, each scored by its distance behind the first."""
        cdef int width = self.tags.shape[1], count = self.size_of(TAGS), best = self.best_of(TAGS, query), found = 0, i, j
        cdef const int32_t* scores = self.scores.data()  # of tag i + 1
        cdef int32_t* close = self.close.data()
        cdef int32_t floor = max(scores[best] - self.tag_beam, <int64_t>INT32_MIN)
        if self.tags[word, 0] > 0:
            for i in range(width):
                close[found] = self.tags[word, i] - 1
                found += self.tags[word, i] > 0
        else:
            # Most words have one candidate, and this count is vectorized.
            for i in range(count):
                found += scores[i] >= floor
            close[0], j = best, 0
            for i in range(count if found > 1 else 0):
                close[j] = i
                j += scores[i] >= floor
        for i in range(min(width, found)):
            for j in range(i + 1, found):
                if scores[close[j]] > scores[close[i]]:
                    close[i], close[j] = close[j], close[i]
            self.tags[word, i] = close[i] + 1
            self.tag_scores[word, i] = (<int64_t>scores[close[i]] - scores[close[0]]) / self.table.nat

    cdef const float* rank_supertags(self, int first, int length) noexcept nogil:
        cdef int width = self.tags.shape[1], word, i, tag
        cdef const int16_t* query
        if self.supertag_weight:
            self.supertag_scores.resize(length * width * 64)
        for word in range(length):
            for i in range(width):
                tag, query = self.tags[first + word, i], self.projections + word * self.stride + TAG * self.width
                if tag > 0:
                    self.supertags[first + word, i] = self.likely_supertags(tag, query)
                if tag > 0 and self.supertag_weight:
                    self.score_supertags(tag, query, &self.supertag_scores[(word * width + i) * 64])
        return self.supertag_scores.data() if self.supertag_weight else NULL

    cdef void score_supertags(self, int tag, const int16_t* query, float* by_rank) noexcept nogil:
        """Score each of a tag's supertags by its distance behind the best."""
        cdef int group = SUPERTAGS + 2 * tag, best = self.best_of(group, query), i
        for i in range(self.size_of(group)):
            by_rank[self.table.values[self.table.groups[group] + i]] = (
                self.supertag_weight * (<int64_t>self.scores[i] - self.scores[best]) / self.table.nat
            )

    cdef inline uint64_t likely_supertags(self, int tag, const int16_t* query) noexcept nogil:
        """Return a bit for each supertag within the beam. The bare tag (the first row) and the best spine always stay."""
        cdef int group = SUPERTAGS + 2 * tag, count = self.size_of(group), i
        cdef const int32_t* ranks = &self.table.values[self.table.groups[group]]
        cdef const int32_t* scores = self.scores.data()
        cdef uint64_t supertags = 1
        if count <= 2:
            return supertags | 1ULL << ranks[count - 1]
        cdef int best = self.best_of(group, query)
        cdef int64_t floor = scores[best] - self.supertag_beam
        cdef int32_t best_spine = scores[1]
        for i in range(2, count):
            best_spine = max(best_spine, scores[i])
        floor = min(floor, <int64_t>best_spine)
        for i in range(1, count):
            supertags |= <uint64_t>(scores[i] >= floor) << ranks[i]
        return supertags

    cdef int label(self, int modifier, int head) noexcept nogil:
        cdef int16_t[64] pair
        cdef const int16_t* own = self.projections + (modifier - 1) * self.stride + LABEL_DEPENDENT * self.width
        cdef const int16_t* other = self.projections + (head - 1) * self.stride + LABEL_HEAD * self.width if head else &self.table.root[0]
        cdef int k
        for k in range(self.width):
            pair[k] = max(<int16_t>(own[k] + other[k]), <int16_t>0)
        return self.best_of(LABELS, pair, &self.table.label_biases[head == 0, 0])

    cdef float label_score(self, int modifier, int head, int label) noexcept nogil:
        cdef int count = self.size_of(LABELS), best = self.label(modifier, head), i
        cdef float total = 0, behind
        if count == 1 or not 0 <= label < count:
            return 0
        for i in range(count):
            behind = (<int64_t>self.scores[best] - self.scores[i]) / self.table.nat
            if behind < 8:  # the others add next to nothing
                total += expf(-behind)
        return (<int64_t>self.scores[label] - self.scores[best]) / self.table.nat - logf(total)

    cdef void label_choices(self, int modifier, int head, float beam, vector[Choice]& found) noexcept nogil:
        self.add_choices(LABELS, self.label(modifier, head), beam, found)

    cdef void tag_choices(self, int word, int tag, float beam, vector[Choice]& found) noexcept nogil:
        cdef int group = FULL_TAGS + 2 * tag if tag else <int>TAGS
        cdef const int16_t* query = self.projections + (word - 1) * self.stride + TAG * self.width
        self.add_choices(group, self.best_of(group, query), beam, found)

    cdef void add_choices(self, int group, int best, float beam, vector[Choice]& found) noexcept nogil:
        """Append the rows within `beam` of the `best`, of the group that was scored last."""
        cdef const int32_t* values = &self.table.values[self.table.groups[group]]
        cdef const int32_t* scores = self.scores.data()
        cdef int32_t floor = max(scores[best] - <int64_t>(beam * self.table.nat), <int64_t>INT32_MIN)
        cdef int32_t* close = self.close.data()
        cdef int count = 0, i
        for i in range(self.size_of(group)):
            close[count] = i  # without a branch, since the close rows fall at random
            count += scores[i] >= floor
        for i in range(count):
            found.push_back(Choice(values[close[i]], (<int64_t>scores[close[i]] - scores[best]) / self.table.nat))

    cdef void finish(self, int first, int length, const int32_t* heads, const int32_t* supertags) noexcept nogil:
        cdef int word, tag
        for word in range(length):
            self.results[0, first + word] = self.label(word + 1, heads[word])
        for word in range(length):
            tag = self.table.node_tags[supertags[word]] if supertags[word] >= 0 else self.tags[first + word, 0]
            self.choose_full_tag(first + word, tag, self.projections + word * self.stride + TAG * self.width)

    cdef inline void choose_full_tag(self, int word, int tag, const int16_t* query) noexcept nogil:
        cdef int group = FULL_TAGS + 2 * tag
        self.results[1, word] = tag
        self.results[2, word] = self.table.values[self.table.groups[group] + self.best_of(group, query)]

    def tag_words(self):
        """Give each word of the batch its likeliest tag, in place of a search. No arc is scored."""
        cdef vector[int16_t] queries = vector[int16_t](TAGGED_TOGETHER * self.width)
        cdef int first = 0, count, word
        with nogil:
            while first < self.word_count:
                count = min(self.word_count - first, <int>TAGGED_TOGETHER)
                self.encoder.project(first, count, TAG * self.width, self.width, queries.data())
                for word in range(count):
                    self.choose_tags(first + word, &queries[word * self.width])
                    self.choose_full_tag(first + word, self.tags[first + word, 0], &queries[word * self.width])
                first += count
