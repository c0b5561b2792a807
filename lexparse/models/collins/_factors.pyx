"""A modifier generated in several steps, for the switches `complements` and `tag_fields`. `factors.py` counts them.

With complements (Model 2 of Collins 1997), each side of a phrase first draws a frame, the multiset of its complements:

    p(frame | parent, side, head child, tag, word)      among the frames seen on that side of such a parent
    p(role | frame that is left, Model 1's context)     among ADJUNCT, the kinds in that frame, and STOP if it is empty
    p(label and tag | role, Model 1's context)

With tag fields, the last of these draws the label and only the tag's first field. Each further field follows by

    p(field | earlier fields, role, parent, the head's value of this field, the rest of Model 1's context)

among the values that lead to a tag. "Among" means that a smoothed distribution is divided by its sum over those.
A frame has its roles in rising order, ROLE_BITS each.
"""

from libc.math cimport expf, logf
from libc.stdint cimport int32_t
from libcpp.vector cimport vector

from lexparse.models.collins._backoff cimport Distribution, log_probability, narrowest
from lexparse.models.collins._rules cimport STOP, FieldStep, Rules, joined
from lexparse.util._keymap cimport scramble

cdef enum:
    # A question's lowest bits.
    FRAME = 1
    ROLE = 2
    MODIFIER = 3


cdef inline bint is_known(FactorMemo** entry, FactorMemo* memos, Situation at, uint32_t question) noexcept nogil:
    """Look a question up in the cache, as _memo.pxd does. Its answer must be stored before the next is asked."""
    cdef uint64_t key = (((<uint64_t>at.word << 15 | at.node) << 10 | at.previous) << 3 | at.distance) << 9 | at.frame
    entry[0] = memos + (scramble(scramble(key) ^ question) >> (64 - FACTOR_MEMO_BITS))
    if entry[0].situation == key and entry[0].question == question:
        return True
    entry[0].situation, entry[0].question = key, question
    return False


cdef inline int context_of(
    const Model* model, const Distribution* distribution, uint64_t* features, int count, Situation at
) noexcept nogil:
    """Find the context of `count` features followed by the head's tag, the previous modifier and the head's word."""
    features[count], features[count + 1], features[count + 2] = model.nodes[at.node].tag, at.previous, at.word
    if not model.bigram:
        features[count + 1] = at.word
    return narrowest(distribution, features, count + 2 + model.bigram)


cdef inline uint64_t rule_of(const Model* model, Situation at) noexcept nogil:
    return joined(joined(model.nodes[at.node].symbol, model.nodes[at.node].lower_symbol), at.distance)


cdef float frame_score(FactorMemo* memos, const Model* model, int node, int word, int side, int frame) noexcept nogil:
    cdef const Node* parent = &model.nodes[node]
    cdef const int32_t* starts = model.factors.frame_starts + 2 * parent.symbol + side
    cdef FactorMemo* entry
    if starts[1] - starts[0] == 1:
        return 0
    if is_known(&entry, memos, Situation(node, word, side, 0, frame), FRAME):
        return entry.score
    cdef uint64_t[4] features = [joined(parent.symbol, side), parent.lower_symbol, parent.tag, word]
    cdef const Distribution* frames = &model.factors.frames
    cdef int context = narrowest(frames, features, 4), i
    cdef float total = 0
    for i in range(starts[0], starts[1]):
        total += expf(log_probability(frames, context, model.factors.frame_choices[i]))
    entry.score = log_probability(frames, context, frame) - logf(total)
    return entry.score


cdef float role_score(FactorMemo* memos, const Model* model, Situation at, int role) noexcept nogil:
    cdef FactorMemo* entry
    if is_known(&entry, memos, at, role << 2 | ROLE):
        return entry.score
    cdef uint64_t[5] features = [at.frame, rule_of(model, at), 0, 0, 0]
    cdef const Distribution* roles = &model.factors.roles
    cdef int context = context_of(model, roles, features, 2, at), left = at.frame, last = -1
    cdef float total = expf(log_probability(roles, context, ADJUNCT))
    if not left:
        total += expf(log_probability(roles, context, STOP))
    while left:
        if left & ROLE_MASK != last:
            last = left & ROLE_MASK
            total += expf(log_probability(roles, context, last))
        left >>= ROLE_BITS
    entry.score = log_probability(roles, context, role) - logf(total)
    return entry.score


cdef float later_fields_score(const Model* model, Situation at, int role, const Node* modifier) noexcept nogil:
    cdef const Node* head = &model.nodes[at.node]
    cdef const Distribution* fields = &model.factors.fields
    cdef const FieldStep* steps = model.factors.field_steps + modifier.tag * model.factors.field_count
    cdef const FieldStep* heads_steps = model.factors.field_steps + head.tag * model.factors.field_count
    cdef uint64_t[6] features
    cdef int field, context, sibling
    cdef float score = 0, total
    for field in range(1, model.factors.field_count):
        if steps[field].count > 1:
            features[0], features[1] = joined(steps[field].first, role), joined(head.symbol, heads_steps[field].value)
            features[2] = joined(joined(modifier.symbol, head.lower_symbol), at.distance)
            context, total = context_of(model, fields, features, 3, at), 0
            for sibling in range(steps[field].first, steps[field].first + steps[field].count):
                total += expf(log_probability(fields, context, sibling))
            score += log_probability(fields, context, steps[field].own) - logf(total)
    return score


cdef float outcome_score(FactorMemo* memos, const Model* model, Situation at, int role, const Node* modifier) noexcept nogil:
    """log p(label and tag | role), which no frame bears on. Without complements, a NULL modifier is STOP."""
    cdef FactorMemo* entry
    cdef uint64_t outcome = joined(modifier.symbol, modifier.tag) if modifier else STOP
    at.frame = 0
    if is_known(&entry, memos, at, (outcome << ROLE_BITS | role) << 2 | MODIFIER):
        return entry.score
    cdef uint64_t[5] features = [role, rule_of(model, at), 0, 0, 0]
    cdef int skipped = not model.factors.has_frames
    cdef int context = context_of(model, &model.modifiers, &features[skipped], 2 - skipped, at)
    entry.score = 0
    if modifier and model.factors.has_fields:
        outcome = joined(modifier.symbol, model.factors.field_steps[modifier.tag * model.factors.field_count].own)
        entry.score = later_fields_score(model, at, role, modifier)
    entry.score += log_probability(&model.modifiers, context, outcome)
    return entry.score


cdef float stop_score(FactorMemo* memos, const Model* model, Situation situation) noexcept nogil:
    """Return the log probability that a side stops. Its frame must be empty."""
    if model.factors.has_frames:
        return role_score(memos, model, situation, STOP)
    return outcome_score(memos, model, situation, ADJUNCT, NULL)


cdef float modifier_score(
    FactorMemo* memos, const Model* model, Situation situation, int role, const Node* modifier
) noexcept nogil:
    """Return the log probability of a modifier in a role, which must be ADJUNCT or in the frame."""
    cdef float score = role_score(memos, model, situation, role) if model.factors.has_frames else 0
    return score + outcome_score(memos, model, situation, role, modifier)


cdef class FactorScores:
    """The chart's own lookups, for Python. Nodes, tags and symbols are checked, since they index tables."""

    cdef Rules rules
    cdef vector[FactorMemo] memos

    def __init__(self, Rules rules):
        if not rules.model.factors:
            raise ValueError("the grammar has neither complements nor tag fields")
        self.rules = rules
        self.memos.resize(1 << FACTOR_MEMO_BITS)

    def frames(self, int node, int word, bint side):
        """Return the log probability of each frame that this side may have."""
        cdef const Model* model = self.checked(node)
        cdef const int32_t* starts = model.factors.frame_starts + 2 * model.nodes[node].symbol + side
        frames = [model.factors.frame_choices[i] for i in range(starts[0], starts[1])]
        return {frame: frame_score(self.memos.data(), model, node, word, side, frame) for frame in frames}

    def stop(self, int node, int word, int distance, int previous):
        return stop_score(self.memos.data(), self.checked(node), Situation(node, word, distance, previous, 0))

    def modifier(self, int node, int word, int distance, int previous, int frame, int role, int symbol, int tag):
        cdef Node modifier
        if not 0 <= tag < self.rules.tag_count:
            raise ValueError("there is no such tag")
        modifier.symbol, modifier.tag = symbol, tag
        return modifier_score(
            self.memos.data(), self.checked(node), Situation(node, word, distance, previous, frame), role, &modifier
        )

    cdef const Model* checked(self, int node) except NULL:
        if not 0 <= node < self.rules.model.node_count:
            raise ValueError("there is no such node")
        return &self.rules.model
