"""CKY for Collins's Model 1 over split heads (Eisner and Satta 1999), in the cells that pruning left.

Given its supertag, a word's left and right modifiers are independent, so an item is half a constituent:

    attach   attachment = open half + the modifier's facing closed half + log p(label and tag)
    extend   open half  = attachment + the modifier's far closed half + log p(word) + arc score
    stop     closed half, or open half one level up = open half + log p(STOP)

Going up on the left also pays log p(head child). The two halves of a modifier meet in `extend`: they must
have the same supertag, no level that needs a dependent may be empty in both, and the punctuation cost is due
if a comma opens the left one and no mark ends the right one. Each phrase tree has one derivation.

Items lie in one array, a cell's together, merged by State. Bit 0 of the flags is set if the half holds a
verb besides its head, bit l if level l is empty on this side, and bit 13 for the punctuation cost.

In Model 2 (_factors.pyx), going up also draws a frame, attaching a complement takes it out of the frame, and only
a half with an empty frame can stop. A phrase tree then has a derivation for each way to mark its complements.

Where only the dependency tree is wanted, the chart looks up just the events that are in doubt (_ambiguity.pyx).
The beam compares a cell's items by their *merit*: their score plus, if it looks ahead, their outlook (_outlooks.pxd).
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from lexparse.arcs._ambiguity cimport DEPENDENTS, DEPENDENTS_SUPERTAG, EVERYTHING, OWN_HEAD, SUBTREE, find_ambiguity
from lexparse.util._keymap cimport scramble
from lexparse.arcs._prune cimport Split
from lexparse.models.collins._factors cimport (
    ADJUNCT, FACTOR_MEMO_BITS, ROLE_MASK, Situation, frame_score, modifier_score, stop_score, without_slot,
)
from lexparse.models.collins._memo cimport MEMO_BITS, cached_context, cached_head_score, cached_modifier_score
from lexparse.models.collins._outlooks cimport best_outlook, fill_left_outlooks, word_prior
from lexparse.models.collins._rules cimport (
    BARS, LEFT, MANY, NEEDS, RIGHT, ROLE_BITS, STOP, Node, distance_of, modifier_outcome, node_of, word_score,
)
from lexparse.trees._spelling cimport COMMA, PAUSE, SYMBOL

cdef enum:
    VERB = 1
    EMPTY_LEVELS = (1 << 13) - 2
    PUNCTUATION = 1 << 13
    CLOSED = 0xFFFF
    FEWEST_SLOT_BITS = 6
    MOST_ITEMS = 1 << 24

cdef double PUNCTUATION_COST = -2.5
cdef double BARE_WORD_SLACK = 3  # nats; a word's first cell has a wider beam, since nothing shows yet what it heads


cdef inline uint64_t key_of(State state) noexcept nogil:
    cdef uint64_t key
    memcpy(&key, &state, sizeof(key))
    return key


@cython.final
cdef class Chart:
    cdef int fill(self, const Model* model, Sentence sentence, Weights weights, Pruner pruner, int most_items) noexcept nogil:
        """Fill the pruner's cells. Returns the whole sentence's item, or -1 if there is none within `most_items`."""
        cdef const Cell* cell
        cdef Split split
        cdef int at, i
        cdef double bound
        self.model, self.sentence, self.weights = model, sentence, weights
        self.items.clear()
        self.edges.clear()
        self.kept.clear()
        self.contents.resize(pruner.cells.size())
        find_ambiguity(pruner, sentence.tags, sentence.width, self.standings)
        for i in range(0 if weights.skips_settled else pruner.size):
            self.standings[i].ambiguity = EVERYTHING
        self.weights.looks_ahead = weights.looks_ahead and model.factors == NULL
        self.choose_supertags()
        if self.slots.empty():
            self.slots.resize(1 << FEWEST_SLOT_BITS)
            self.memos.resize(1 << MEMO_BITS)
            self.factor_memos.resize(1 << FACTOR_MEMO_BITS if model.factors else 0)
            self.first_with_supertag.resize(model.node_count)
        if self.weights.looks_ahead:
            self.fill_outlooks()
        for at in reversed(range(<int>pruner.order.size())):
            self.cell = pruner.order[at]
            cell = &pruner.cells[self.cell]
            if not self.standings[cell.head].ambiguity & SUBTREE:
                if cell.is_outer and self.standings[self.standings[cell.head].head].ambiguity & SUBTREE:
                    self.seal(cell)
                continue
            self.first_item, self.slot_bits, self.best = self.items.size(), FEWEST_SLOT_BITS, -INFINITY
            if self.first_item > min(most_items, <int>MOST_ITEMS) or self.edges.size() > 2 * MOST_ITEMS:
                return -1
            if cell.head == cell.end:
                self.start_word(cell)
            for i in range(cell.first_split, cell.last_split):
                split = pruner.splits[i]
                bound = self.contents[split.inner].best_open + self.contents[split.outer].best_closed
                if bound < self.best - weights.beam:
                    continue
                if cell.is_arc:
                    self.attach(cell, self.contents[split.inner], self.contents[split.outer])
                else:
                    self.extend(cell, self.contents[split.inner], self.contents[split.outer])
            if cell.is_arc:
                self.keep_attachments(cell)
            else:
                self.climb(cell)
        return self.kept[self.contents[0].first_closed] if self.contents[0].first_closed < self.contents[0].last else -1

    cdef void choose_supertags(self) noexcept nogil:
        """Rule out the supertags that need more dependents than pruning has left a word.

        The commonest flat supertag is added where there is none, so that no dependency tree is left without phrases.
        """
        cdef int width = self.sentence.width, count = self.sentence.length * width, word, i, room, tag
        cdef uint64_t supertags, flat
        cdef const int32_t* arcs
        self.possible_supertags.resize(count)
        for word in range(self.sentence.length):
            arcs = self.standings[word + 1].arc_counts
            room = min(arcs[<int>LEFT], <int>MANY) * (MANY + 1) + min(arcs[<int>RIGHT], <int>MANY)
            for i in range(word * width, (word + 1) * width):
                tag, supertags = self.sentence.tags[i], self.sentence.supertags[i]
                if tag > 0:
                    flat = self.model.flat[tag]
                    supertags |= 0 if supertags & flat else flat & -flat
                    self.possible_supertags[i] = supertags & self.model.feasible[tag * (MANY + 1) * (MANY + 1) + room]
        self.live_supertags.assign(count + 1, 0)
        self.live_supertags[count] = 1  # the root's

    cdef inline float* outlooks_of(self, int side, int candidate) noexcept nogil:
        """Return the outlooks of a candidate's supertags, by rank."""
        return &self.outlooks[(2 * candidate + side) * 64]

    cdef void fill_outlooks(self) noexcept nogil:
        """Work out the left outlooks. The right ones are noted as the left halves are finished."""
        cdef int width = self.sentence.width, count = self.sentence.length * width, word, candidate, tag, rank
        cdef const int32_t* tags = self.sentence.tags
        cdef float[64] starts
        cdef float best
        self.outlooks.resize(max(<int>self.outlooks.size(), 2 * (count + 1) * 64))
        self.outlooks_of(RIGHT, count)[0] = 0  # the root's
        for word in range(self.sentence.length):
            best = -INFINITY
            for candidate in range(word * width, (word + 1) * width):
                if tags[candidate] > 0:
                    starts[candidate % width] = (
                        word_prior(self.model, tags[candidate], self.sentence.words[word]) + 0.5 * self.sentence.tag_scores[candidate]
                    )
                    best = max(best, starts[candidate % width])
            for candidate in range(word * width, (word + 1) * width):
                if tags[candidate] > 0:
                    fill_left_outlooks(
                        self.memos.data(), self.model, tags[candidate], self.sentence.words[word],
                        self.possible_supertags[candidate], starts[candidate % width] - best, self.outlooks_of(LEFT, candidate),
                    )
                    for rank in range(64):
                        self.outlooks_of(RIGHT, candidate)[rank] = -INFINITY

    cdef void note_left_halves(self, int first, int last) noexcept nogil:
        """Raise the right outlooks by the closed left halves of one cell, which are this range of `kept`."""
        cdef double best = -INFINITY
        cdef const Item* item
        cdef float* outlook
        cdef int i
        for i in range(first, last):
            best = max(best, self.items[self.kept[i]].score + self.items[self.kept[i]].outlook)
        for i in range(first, last):
            item = &self.items[self.kept[i]]
            outlook = self.outlooks_of(RIGHT, item.candidate) + self.model.nodes[item.state.node].rank
            outlook[0] = max(outlook[0], <float>(item.score + item.outlook - best + self.model.priors[item.state.node]))

    cdef void seal(self, const Cell* cell) noexcept nogil:
        """Make closed halves for a word whose whole subtree is certain, without looking inside it."""
        cdef const Node* nodes = self.model.nodes
        cdef const int32_t* arcs = self.standings[cell.head].arc_counts
        cdef int width = self.sentence.width, candidate = (cell.head - 1) * width, first = self.kept.size()
        cdef int flags = 0, word, node
        cdef uint64_t supertags = self.sentence.supertags[candidate] & ~1ULL if arcs[0] + arcs[1] else 0
        if supertags & self.possible_supertags[candidate]:
            supertags &= self.possible_supertags[candidate]
        for word in range(min(cell.head, cell.end) + cell.side, max(cell.head, cell.end) + cell.side):
            flags |= nodes[self.sentence.tags[(word - 1) * width]].is_verb
        supertags = supertags & nodes[self.sentence.tags[candidate]].reach or 1
        while supertags:
            node = node_of(nodes, self.sentence.tags[candidate], supertags & -supertags)
            supertags &= supertags - 1
            if self.keeps_edges:
                self.edges.push_back(Edge(self.items.size(), -1, -1, 0))
            self.kept.push_back(self.items.size())
            self.items.push_back(Item(0, State(node, flags, CLOSED, 0), -1, -1, self.cell, candidate, 0, -1, 0, 0, 0))
        self.contents[self.cell] = Contents(first, first, self.kept.size(), -INFINITY, 0)

    cdef inline int find_slot(self, State state, int frame) noexcept nogil:
        """Find a state's slot. None is ever cleared: a slot counts only if its item is in this cell and points back."""
        cdef int slot = scramble(key_of(state) + (<uint64_t>frame << 55)) >> (64 - self.slot_bits), item
        while True:
            item = self.slots[slot]
            if not self.first_item <= item < <int>self.items.size() or self.items[item].slot != slot:
                self.slots[slot] = -1
                return slot
            if key_of(self.items[item].state) == key_of(state) and self.items[item].frame == frame:
                return slot
            slot = (slot + 1) & ((1 << self.slot_bits) - 1)

    cdef inline void offer(
        self, State state, int frame, int candidate, int inner, int outer, double weight, float outlook=0
    ) noexcept nogil:
        """Add a derivation to the cell's item with this state, and make that item if there is none."""
        cdef double score = weight
        if inner >= 0:
            score += self.items[inner].score
        if outer >= 0:
            score += self.items[outer].score
        cdef int slot = self.find_slot(state, frame), item = self.slots[slot], count, i
        if item < 0:
            item = self.slots[slot] = self.items.size()
            self.items.push_back(Item(score, state, inner, outer, self.cell, candidate, frame, slot, 0, outlook, 0))
            if 2 * (item - self.first_item) > 1 << self.slot_bits:
                self.slot_bits += 2
                self.slots.resize(max(self.slots.size(), <size_t>1 << self.slot_bits))
                for i in range(self.first_item, item + 1):
                    self.items[i].slot = -1
                for i in range(self.first_item, item + 1):
                    slot = self.find_slot(self.items[i].state, self.items[i].frame)
                    self.slots[slot], self.items[i].slot = i, slot
        elif score > self.items[item].score:
            self.items[item].score, self.items[item].inner, self.items[item].outer = score, inner, outer
        self.best = max(self.best, score + outlook)
        if self.keeps_edges:
            self.edges.push_back(Edge(item, inner, outer, weight))

    cdef inline int word_at(self, int position) noexcept nogil:
        return self.sentence.words[position - 1] if position else 0

    cdef inline bint is_pause(self, int position) noexcept nogil:
        return self.model.punctuation_cost and position and COMMA <= self.sentence.form_classes[position - 1] <= PAUSE

    cdef inline bint ends_badly(self, int position) noexcept nogil:
        """Is a phrase that ends here neither ended nor followed by a mark or the sentence's end?"""
        cdef const uint8_t* form_classes = self.sentence.form_classes
        return 0 < position < self.sentence.length and form_classes[position - 1] < SYMBOL and form_classes[position] < SYMBOL

    cdef void start_word(self, const Cell* cell) noexcept nogil:
        cdef int width = self.sentence.width, candidate
        cdef uint64_t supertags
        cdef float outlook = 0
        if cell.head == 0:
            self.offer(State(0, 0, STOP, 0), 0, self.sentence.length * width, -1, -1, 0)
            return
        for candidate in range((cell.head - 1) * width, cell.head * width):
            if self.sentence.tags[candidate] > 0:
                if self.weights.looks_ahead:
                    supertags = self.possible_supertags[candidate] if cell.side == LEFT else self.live_supertags[candidate]
                    if not supertags:
                        continue
                    outlook = best_outlook(self.outlooks_of(cell.side, candidate), supertags)
                # Half on each side, so that the beam sees it on both.
                self.offer(
                    State(self.sentence.tags[candidate], 0, STOP, 0), 0, candidate, -1, -1,
                    0.5 * self.sentence.tag_scores[candidate], outlook,
                )

    cdef void attach(self, const Cell* cell, Contents halves, Contents facing) noexcept nogil:
        cdef const Node* nodes = self.model.nodes
        cdef const Node* modifier
        cdef State half, closed, attachment
        cdef int i, j, inner, outer, added
        cdef bint asks = self.standings[cell.head].ambiguity & (DEPENDENTS | DEPENDENTS_SUPERTAG)
        cdef double weight, merit, facing_merit
        for j in range(facing.first_closed, facing.last):
            outer = self.kept[j]
            facing_merit = self.items[outer].score + self.items[outer].outlook
            if halves.best_open + facing_merit < self.best - self.weights.beam:
                continue
            closed = self.items[outer].state
            modifier = &nodes[closed.node]
            added = (closed.flags & VERB) | modifier.is_verb
            if cell.side == LEFT and modifier.level == 0 and self.is_pause(cell.end):
                added |= PUNCTUATION
            for i in range(halves.first, halves.first_closed):
                inner = self.kept[i]
                merit = self.items[inner].score + self.items[inner].outlook + facing_merit
                if merit < self.best - self.weights.beam:
                    continue
                half = self.items[inner].state
                attachment = State(
                    half.node, half.flags & ~(1 << nodes[half.node].level) | added, closed.node, closed.flags & ~VERB
                )
                if asks and self.model.factors:
                    self.attach_in_each_role(cell, attachment, inner, outer)
                    continue
                weight = cached_modifier_score(
                    self.memos.data(), self.model, self.items[inner].context, modifier_outcome(modifier)
                ) if asks else 0
                if self.weights.looks_ahead and merit + weight < self.best - self.weights.beam:
                    continue
                self.offer(
                    attachment, 0, self.items[inner].candidate, inner, outer, self.weights.grammar * weight,
                    self.items[inner].outlook + self.items[outer].outlook,
                )

    cdef void attach_in_each_role(self, const Cell* cell, State state, int inner, int outer) noexcept nogil:
        """Attach a modifier as an adjunct, and as each kind of complement that the frame still has."""
        cdef Item half = self.items[inner]
        cdef Situation situation = Situation(state.node, self.word_at(cell.head), half.context, half.state.other, half.frame)
        cdef int role = ADJUNCT, previous_role = STOP, frame = half.frame, slot = 0
        cdef double weight
        while role:
            if role != previous_role:
                weight = modifier_score(self.factor_memos.data(), self.model, situation, role, &self.model.nodes[state.other])
                self.offer(state, frame, half.candidate, inner, outer, self.weights.grammar * weight)
            previous_role, role = role, half.frame >> ROLE_BITS * slot & ROLE_MASK
            frame = without_slot(half.frame, slot)
            slot += 1

    cdef void keep_attachments(self, const Cell* cell) noexcept nogil:
        cdef const Node* nodes = self.model.nodes
        cdef int first = self.kept.size(), i
        cdef const float* arc_scores = self.sentence.arc_scores + cell.end * (self.sentence.length + 1)
        cdef double arc = self.weights.arcs * arc_scores[cell.head], best = -INFINITY
        cdef Item* item
        for i in range(self.first_item, <int>self.items.size()):
            item = &self.items[i]
            if item.score + item.outlook >= self.best - self.weights.beam:
                item.toll, item.outlook = arc, self.items[item.inner].outlook  # the far half replaces the modifier's
                if self.standings[cell.end].ambiguity & OWN_HEAD:
                    item.toll += self.weights.grammar * word_score(
                        self.model, &nodes[item.state.node], self.word_at(cell.head),
                        &nodes[item.state.other], self.word_at(cell.end),
                    )
                self.kept.push_back(i)
                best = max(best, item.score + item.toll + item.outlook)
        self.contents[self.cell] = Contents(first, self.kept.size(), self.kept.size(), best, -INFINITY)

    cdef void extend(self, const Cell* cell, Contents attachments, Contents far) noexcept nogil:
        cdef State attachment, closed
        cdef int i, inner, outer, following, previous, shared
        cdef double cost = self.weights.grammar * PUNCTUATION_COST, weight, merit
        # What follows a comma that heads its phrase should end at a mark too.
        cdef bint always_costs = cell.side == RIGHT and self.is_pause(cell.head) and self.ends_badly(cell.end)
        # Chain the far halves by supertag, as item + 1.
        for i in range(far.first_closed, far.last):
            outer = self.kept[i]
            self.items[outer].context = self.first_with_supertag[self.items[outer].state.node]
            self.first_with_supertag[self.items[outer].state.node] = outer + 1
        for i in range(attachments.first, attachments.last):
            inner = self.kept[i]
            merit = self.items[inner].score + self.items[inner].outlook
            if merit + self.items[inner].toll + far.best_closed < self.best - self.weights.beam:
                continue
            attachment = self.items[inner].state
            following = self.first_with_supertag[attachment.other]
            while following:
                outer = following - 1
                closed, following = self.items[outer].state, self.items[outer].context
                shared = closed.flags & attachment.other_flags
                if shared & EMPTY_LEVELS:
                    continue
                weight = self.items[inner].toll + cost * (always_costs + (shared & PUNCTUATION != 0))
                if merit + self.items[outer].score + weight >= self.best - self.weights.beam:
                    previous = self.model.nodes[closed.node].symbol if self.model.bigram else STOP
                    self.offer(
                        State(attachment.node, attachment.flags | closed.flags & VERB, previous, 0),
                        self.items[inner].frame, self.items[inner].candidate, inner, outer, weight, self.items[inner].outlook,
                    )
        for i in range(far.first_closed, far.last):
            self.first_with_supertag[self.items[self.kept[i]].state.node] = 0

    cdef void climb(self, const Cell* cell) noexcept nogil:
        """Stop each open half, the lower levels first, since they feed the higher ones."""
        cdef int first = self.kept.size(), level = 0, i
        cdef bint has_higher = True
        cdef const Node* node
        cdef double beam = self.weights.beam, best_open = -INFINITY, merit
        if cell.head == cell.end:
            beam = beam + BARE_WORD_SLACK if self.weights.looks_ahead else INFINITY
        self.floor, self.best_closed = self.best - beam, -INFINITY
        while has_higher:
            has_higher = False
            i = self.first_item
            while i < <int>self.items.size():
                merit = self.items[i].score + self.items[i].outlook
                if self.items[i].state.other != CLOSED and merit >= self.floor:
                    node = &self.model.nodes[self.items[i].state.node]
                    has_higher |= node.level > level
                    if node.level == level:
                        self.stop(cell, i)
                        if level and not node.limits & BARS << cell.side:
                            self.kept.push_back(i)
                            best_open = max(best_open, merit)
                i += 1
            level += 1
        self.contents[self.cell] = Contents(first, self.kept.size(), 0, best_open, -INFINITY)
        self.keep_closed_halves(cell, beam)

    cdef void keep_closed_halves(self, const Cell* cell, double beam) noexcept nogil:
        cdef Contents* contents = &self.contents[self.cell]
        cdef Item* item
        cdef int i
        for i in range(self.first_item, <int>self.items.size()):
            item = &self.items[i]
            if item.state.other == CLOSED and item.score + item.outlook >= self.best_closed - beam:
                self.kept.push_back(i)
                contents.best_closed = max(contents.best_closed, item.score)
                if cell.side == LEFT:
                    self.live_supertags[item.candidate] |= 1ULL << self.model.nodes[item.state.node].rank
                if self.weights.looks_ahead:
                    item.outlook -= self.model.priors[item.state.node]  # attaching it will pay the true cost
        contents.last = self.kept.size()
        if self.weights.looks_ahead and cell.side == LEFT:
            self.note_left_halves(contents.first_closed, contents.last)

    cdef inline void stop(self, const Cell* cell, int item) noexcept nogil:
        """End an open half's level: close the half, and open each level that can come above."""
        cdef State state = self.items[item].state, above
        cdef const Node* nodes = self.model.nodes
        cdef const Node* node = &nodes[state.node]
        cdef int candidate = self.items[item].candidate, word = self.word_at(cell.head), upper = node.first_upper, flags
        # All of a word's left halves are done before its right ones, which need only the supertags found there.
        cdef uint64_t supertags = self.possible_supertags[candidate] if cell.side == LEFT else self.live_supertags[candidate]
        cdef double weight = 0, supertag_score = 0, head_child
        cdef Memo* memos = self.memos.data()
        cdef bint asks = self.standings[cell.head].ambiguity & (DEPENDENTS | DEPENDENTS_SUPERTAG)
        cdef bint is_factored = asks and self.model.factors != NULL
        cdef bint closes = cell.is_outer and node.rank >= 0 and supertags >> node.rank & 1
        while upper >= 0 and not nodes[upper].reach & supertags:
            upper = nodes[upper].next_sibling
        if node.level and is_factored:
            self.items[item].context = distance_of(self.model, cell.side, cell.head == cell.end, state.flags & VERB)
            if self.items[item].frame:
                return
        elif node.level and asks:
            self.items[item].context = cached_context(
                memos, self.model, state.node, word, cell.side, cell.head == cell.end, state.flags & VERB, state.other
            )
        if (upper < 0 and not closes) or (state.flags & 1 << node.level and node.limits & NEEDS << cell.side):
            return
        if node.level and is_factored:
            weight = self.weights.grammar * stop_score(
                self.factor_memos.data(), self.model, Situation(state.node, word, self.items[item].context, state.other, 0)
            )
        elif node.level and asks:
            weight = self.weights.grammar * cached_modifier_score(memos, self.model, self.items[item].context, STOP)
        cdef const float* outlooks = self.outlooks_of(cell.side, candidate) if self.weights.looks_ahead else NULL
        cdef float paid = best_outlook(outlooks, node.reach & supertags) - self.items[item].outlook if outlooks else 0
        cdef float outlook = 0
        if closes:
            flags = state.flags & (node.filled | VERB | PUNCTUATION) if cell.head else 0
            if cell.side == RIGHT and self.model.punctuation_cost and self.ends_badly(cell.end):
                flags |= PUNCTUATION
            if cell.side == LEFT and self.sentence.supertag_scores:
                supertag_score = self.sentence.supertag_scores[candidate * 64 + node.rank]
            outlook = outlooks[node.rank] - paid if outlooks else 0
            self.offer(State(state.node, flags, CLOSED, 0), 0, candidate, item, -1, weight + supertag_score, outlook)
            self.best_closed = max(self.best_closed, weight + supertag_score + self.items[item].score + outlook)
        while upper >= 0:
            outlook = best_outlook(outlooks, nodes[upper].reach & supertags) - paid if outlooks else 0
            if nodes[upper].reach & supertags and not (outlooks and self.items[item].score + weight + outlook < self.floor):
                head_child = cached_head_score(memos, self.model, upper, word) if cell.side == LEFT and asks else 0
                above = State(upper, state.flags | 2 << node.level, STOP, 0)
                if is_factored:
                    self.open_with_each_frame(cell, above, item, weight + self.weights.grammar * head_child)
                else:
                    self.offer(above, 0, candidate, item, -1, weight + self.weights.grammar * head_child, outlook - head_child if outlooks else 0)
            upper = nodes[upper].next_sibling

    cdef void open_with_each_frame(self, const Cell* cell, State state, int item, double weight) noexcept nogil:
        cdef const int32_t* starts = self.model.factors.frame_starts + 2 * self.model.nodes[state.node].symbol + cell.side
        cdef int word = self.word_at(cell.head), frame, i
        cdef double score
        for i in range(starts[0], starts[1]):
            frame = self.model.factors.frame_choices[i]
            score = frame_score(self.factor_memos.data(), self.model, state.node, word, cell.side, frame)
            self.offer(state, frame, self.items[item].candidate, item, -1, weight + self.weights.grammar * score)

    cdef void read_tree(self, int item, Pruner pruner, int32_t* heads, int32_t* supertags, int32_t* levels) noexcept nogil:
        """Write entry m - 1 of each array for the words under `item`."""
        cdef const Item* at
        cdef const Cell* cell
        while item >= 0:
            at = &self.items[item]
            cell = &pruner.cells[at.cell]
            if cell.is_arc:
                heads[cell.end - 1], supertags[cell.end - 1] = cell.head, at.state.other
                levels[cell.end - 1] = self.model.nodes[at.state.node].level
            if at.slot < 0:
                pruner.best_tree(at.cell, heads)  # a sealed half
            self.read_tree(at.outer, pruner, heads, supertags, levels)
            item = at.inner
