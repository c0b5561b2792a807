cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint64_t
from libcpp.vector cimport vector

from lexparse.arcs._ambiguity cimport Standing
from lexparse.arcs._prune cimport Cell, Pruner
from lexparse.models.collins._factors cimport FactorMemo
from lexparse.models.collins._memo cimport Memo
from lexparse.models.collins._rules cimport Model


cdef struct Sentence:
    # Row i of each array is about word i + 1. A word has `width` candidates; a tag of -1 is none.
    int length, width
    const int32_t* words
    const uint8_t* form_classes
    const int32_t* tags
    const uint64_t* supertags  # those that the candidate may have, a bit for each rank
    const float* tag_scores
    const float* arc_scores  # laid out as for the pruner
    const float* supertag_scores  # 64 for each candidate, by rank; or NULL


cdef struct Weights:
    double grammar, arcs
    double beam  # an item this far behind its cell's best is dropped
    bint skips_settled  # the grammar is not asked about events that all surviving dependency trees share
    bint looks_ahead  # the beam goes by an item's score plus its outlook


cdef struct State:
    uint16_t node, flags
    uint16_t other  # open: the previous modifier's symbol; closed: CLOSED; attachment: the modifier's supertag
    uint16_t other_flags  # of an attachment's facing half


cdef struct Item:
    double score
    State state
    int32_t inner, outer  # the items of its best derivation, or -1
    int32_t cell
    uint16_t candidate
    uint16_t frame  # the complements that this level and side still need; part of the state
    int32_t slot
    int32_t context  # open: where its next modifier is looked up, or with factors its distance; closed: a link in `extend`
    float outlook  # an estimate of what it has yet to pay, for the beam alone; see _outlooks.pxd
    double toll  # attachment: the part of its score that all derivations share, paid when it is extended


cdef struct Contents:
    # Ranges of `kept`: open halves or attachments, then closed halves.
    int32_t first, first_closed, last
    double best_open, best_closed  # the highest scores in each, tolls included; these rule out whole splits


cdef struct Edge:
    int32_t item, inner, outer
    double weight


@cython.final
cdef class Chart:
    cdef vector[Item] items
    cdef vector[Edge] edges  # every derivation step, each after those of its parts, if `keeps_edges`
    cdef bint keeps_edges

    cdef const Model* model
    cdef Sentence sentence
    cdef Weights weights
    cdef vector[int32_t] kept, slots, first_with_supertag
    cdef vector[Standing] standings  # by position
    cdef vector[Memo] memos
    cdef vector[FactorMemo] factor_memos
    cdef vector[Contents] contents
    cdef vector[uint64_t] possible_supertags, live_supertags
    cdef vector[float] outlooks  # [side, candidate, rank]
    cdef int cell, first_item, slot_bits
    cdef double best, best_closed, floor  # in the cell under way, outlooks included

    cdef int fill(self, const Model* model, Sentence sentence, Weights weights, Pruner pruner, int most_items) noexcept nogil
    cdef void read_tree(self, int item, Pruner pruner, int32_t* heads, int32_t* supertags, int32_t* levels) noexcept nogil

    cdef void choose_supertags(self) noexcept nogil
    cdef void fill_outlooks(self) noexcept nogil
    cdef float* outlooks_of(self, int side, int candidate) noexcept nogil
    cdef void note_left_halves(self, int first, int last) noexcept nogil
    cdef void seal(self, const Cell* cell) noexcept nogil
    cdef int find_slot(self, State state, int frame) noexcept nogil
    cdef void offer(self, State state, int frame, int candidate, int inner, int outer, double weight, float outlook=*) noexcept nogil
    cdef int word_at(self, int position) noexcept nogil
    cdef bint is_pause(self, int position) noexcept nogil
    cdef bint ends_badly(self, int position) noexcept nogil
    cdef void start_word(self, const Cell* cell) noexcept nogil
    cdef void attach(self, const Cell* cell, Contents halves, Contents facing) noexcept nogil
    cdef void attach_in_each_role(self, const Cell* cell, State state, int inner, int outer) noexcept nogil
    cdef void keep_attachments(self, const Cell* cell) noexcept nogil
    cdef void extend(self, const Cell* cell, Contents attachments, Contents far) noexcept nogil
    cdef void keep_closed_halves(self, const Cell* cell, double beam) noexcept nogil
    cdef void climb(self, const Cell* cell) noexcept nogil
    cdef void stop(self, const Cell* cell, int item) noexcept nogil
    cdef void open_with_each_frame(self, const Cell* cell, State state, int item, double weight) noexcept nogil
