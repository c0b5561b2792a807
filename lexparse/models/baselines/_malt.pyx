"""The transition-based parser (Nivre 2009), with a beam (Zhang and Clark 2008).

    score[configuration after t] = score[configuration] + sum over its features f of weights[row[f] ^ t]

A configuration is a State and a row of Nodes. Their `order` fields hold the stack in 0..top and the buffer in
next..length. Bases 0 to 3 are the stack from its top, and 4 to 7 the buffer. A finished configuration stays in
the beam as it is. Training updates where the beam's best leads the oracle most (Huang et al. 2012).
"""

from libc.math cimport INFINITY, expf
from libc.stdint cimport int32_t, uint8_t, uint32_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from lexparse.models.baselines._features cimport HEAD, Features, Node, attach

import numpy as np


cpdef enum Transition:
    SHIFT, LARC, RARC, SWAP

cdef enum:
    WAIT = 4  # what a finished configuration does


cdef float MARGIN = 1


cdef struct State:
    float score
    int32_t top, next, swaps
    int32_t step  # its last entry in `steps`, or -1
    bint has_strayed  # from the oracle


cdef struct Step:
    int32_t before, transition
    int32_t attached  # the word that got its head, or 0
    float lead  # over the best other transition


cdef struct Move:
    float score, lead
    int32_t source, transition


cdef class TransitionParser:
    cdef Features features
    cdef const int32_t[::1] offsets
    cdef bint single_root, may_swap
    cdef int width, length, most_swaps
    cdef vector[State] beam, successors
    cdef vector[Node] trees, new_trees
    cdef vector[Step] steps
    cdef vector[Move] moves
    cdef vector[uint32_t] rows

    def __init__(self, Features features, offsets, bint single_root, bint projective, int beam):
        self.features, self.offsets, self.single_root, self.may_swap = features, offsets, single_root, not projective
        self.width = beam
        self.rows.resize(features.most_rows() + 1)

    cdef void start(self, int sentence, float dropout) noexcept nogil:
        self.length = self.offsets[sentence + 1] - self.offsets[sentence]
        # Any tree can be built with a quadratic number, but no real one needs them.
        self.most_swaps = self.may_swap * (20 + 2 * self.length)
        self.features.load(self.offsets[sentence], self.length, dropout)
        self.trees.resize(self.width * (self.length + 2))
        self.new_trees.resize(self.trees.size())
        self.features.clear(self.trees.data())
        self.beam.assign(1, State(0, 0, 1, 0, -1, False))
        self.steps.clear()

    cdef inline bint is_allowed(self, const State* state, const Node* nodes, int transition) noexcept nogil:
        if transition == SHIFT:
            return state.next <= self.length
        if transition == RARC and state.top == 1:
            return not self.single_root or state.next > self.length
        if state.top > 1 and transition == SWAP:
            return state.swaps < self.most_swaps and nodes[state.top - 1].order < nodes[state.top].order
        return state.top > 1

    cdef inline int apply(self, State* state, Node* nodes, int transition) noexcept nogil:
        """Apply a transition to a configuration. Returns the word that got its head, or 0."""
        if transition == WAIT:
            return 0
        if transition == SHIFT:
            nodes[state.top + 1].order = nodes[state.next].order
            state.top += 1
            state.next += 1
            return 0
        cdef int top = nodes[state.top].order, second = nodes[state.top - 1].order
        state.top -= 1
        if transition == RARC:
            attach(nodes, second, top)
            return top
        nodes[state.top].order = top
        if transition == LARC:
            attach(nodes, top, second)
            return second
        state.next -= 1
        state.swaps += 1
        nodes[state.next].order = second
        return 0

    cdef int describe(self, const State* state, const Node* nodes) noexcept nogil:
        cdef int32_t* positions = self.features.positions.data()
        cdef int i
        for i in range(4):
            positions[i] = nodes[state.top - i].order if i <= state.top else self.length + 1
            positions[4 + i] = nodes[state.next + i].order if state.next + i <= self.length else self.length + 1
        self.features.measure(positions[state.top > 0], positions[0])
        return self.features.extract(nodes, self.rows.data())

    cdef void score(self, const State* state, const Node* nodes, float* scores) noexcept nogil:
        cdef float[4] sums = [0, 0, 0, 0]
        cdef const float* weights = self.features.model.weights
        cdef int i, transition
        for i in range(self.describe(state, nodes)):
            for transition in range(WAIT):
                sums[transition] += weights[self.rows[i] ^ transition]
        memcpy(scores, sums, sizeof(sums))

    cdef void offer(self, Move move) noexcept nogil:
        """Add a move to `moves` if it is among the best, which are kept in order."""
        cdef int place = self.moves.size()
        if place < self.width:
            self.moves.push_back(move)
        while place and self.moves[place - 1].score < move.score:
            if place < self.width:
                self.moves[place] = self.moves[place - 1]
            place -= 1
        if place < self.width:
            self.moves[place] = move

    cdef bint advance(self, int right) noexcept nogil:
        """Take the beam one transition on, where the oracle's is `right`. Returns False if all had finished."""
        cdef int size = self.length + 2, source, transition, other
        cdef bint is_busy = False
        cdef float[4] scores
        cdef float alternative
        cdef State state
        cdef Move move
        self.moves.clear()
        for source in range(<int>self.beam.size()):
            state = self.beam[source]
            if state.top == 0 and state.next > self.length:
                self.offer(Move(state.score, 0, source, WAIT))
                continue
            is_busy = True
            self.score(&state, &self.trees[source * size], scores)
            for transition in range(WAIT):
                if not self.is_allowed(&state, &self.trees[source * size], transition):
                    scores[transition] = -INFINITY
            for transition in range(WAIT):
                if scores[transition] > -INFINITY:
                    alternative = -INFINITY
                    for other in range(WAIT):
                        alternative = max(alternative, scores[other] if other != transition else -INFINITY)
                    self.offer(Move(state.score + scores[transition], scores[transition] - alternative, source, transition))
        self.successors.clear()
        for other in range(<int>self.moves.size()):
            move = self.moves[other]
            state = self.beam[move.source]
            memcpy(&self.new_trees[other * size], &self.trees[move.source * size], size * sizeof(Node))
            self.steps.push_back(
                Step(state.step, move.transition, self.apply(&state, &self.new_trees[other * size], move.transition),
                     move.lead)
            )
            state.score, state.step = move.score, self.steps.size() - 1
            state.has_strayed |= move.transition != right
            self.successors.push_back(state)
        self.beam.swap(self.successors)
        self.trees.swap(self.new_trees)
        return is_busy

    cdef void retrace(self, int step, vector[uint8_t]& transitions) noexcept nogil:
        """Append the transitions that led to `step`."""
        cdef vector[uint8_t] backwards
        while step >= 0:
            if self.steps[step].transition != WAIT:
                backwards.push_back(self.steps[step].transition)
            step = self.steps[step].before
        transitions.insert(transitions.end(), backwards.rbegin(), backwards.rend())

    def run(self):
        """Parse all sentences. Returns the heads, their confidences, and the transitions that were taken.

        A word has two confidences: its head's share of the beam, and how clearly its transition won.
        """
        count = self.offsets[self.offsets.shape[0] - 1]
        result = np.empty(count, np.int32), np.zeros((count, 2), np.float32)
        cdef int32_t[::1] heads = result[0]
        cdef float[:, ::1] shares = result[1]
        cdef vector[uint8_t] transitions
        cdef int sentence
        with nogil:
            for sentence in range(self.offsets.shape[0] - 1):
                self.start(sentence, 0)
                while self.advance(-1):
                    pass
                self.read_tree(&heads[self.offsets[sentence]], &shares[self.offsets[sentence], 0])
                self.retrace(self.beam[0].step, transitions)
        return *result, (<char*>transitions.data())[:transitions.size()]

    cdef void read_tree(self, int32_t* heads, float* shares) noexcept nogil:
        cdef int rank, word, head, step = self.beam[0].step
        cdef float total = 0, share
        for rank in range(<int>self.beam.size()):
            total += expf(self.beam[rank].score - self.beam[0].score)
        for rank in range(<int>self.beam.size()):
            share = expf(self.beam[rank].score - self.beam[0].score) / total
            for word in range(self.length):
                head = self.trees[rank * (self.length + 2) + word + 1].links[<int>HEAD]
                heads[word] = heads[word] if rank else head
                shares[2 * word] += share * (head == heads[word])
        while step >= 0:
            if self.steps[step].attached:
                shares[2 * self.steps[step].attached - 1] = 1 / (1 + expf(min(-self.steps[step].lead, 20)))
            step = self.steps[step].before

    def learn(self, const int32_t[::1] sentences, answers, float dropout):
        """Train on some sentences. `answers` has the oracle's transitions for all, and where each sentence's begin."""
        cdef const uint8_t[::1] transitions = answers[0]
        cdef const int32_t[::1] starts = answers[1]
        cdef int i, sentence
        with nogil:
            for i in range(sentences.shape[0]):
                sentence = sentences[i]
                self.start(sentence, dropout)
                self.correct(&transitions[starts[sentence]], starts[sentence + 1] - starts[sentence])

    cdef void correct(self, const uint8_t* oracle, int count) noexcept nogil:
        cdef vector[Node] nodes = vector[Node](self.length + 2)
        cdef vector[uint8_t] wrong
        cdef State gold = self.beam[0], alternative
        cdef int time = 0, worst_time = 0, worst_step = -1
        cdef float[4] scores
        cdef float shortfall, worst = 0
        self.features.clear(nodes.data())
        while self.advance(oracle[time] if time < count else WAIT) or time < count:
            if time < count:
                self.score(&gold, nodes.data(), scores)
                gold.score += scores[oracle[time]]
                self.apply(&gold, nodes.data(), oracle[time])
            time += 1
            alternative = self.beam[not self.beam[0].has_strayed and self.beam.size() > 1]
            shortfall = alternative.score - gold.score + MARGIN
            if alternative.has_strayed and shortfall > worst:
                worst, worst_time, worst_step = shortfall, time, alternative.step
        self.retrace(worst_step, wrong)
        time = 0
        while time < min(count, <int>wrong.size()) and wrong[time] == oracle[time]:
            time += 1
        self.propose(oracle, time, min(worst_time, count), 1)
        self.propose(wrong.data(), time, wrong.size(), -1)
        self.features.model.update(worst)

    cdef void propose(self, const uint8_t* transitions, int start, int end, float amount) noexcept nogil:
        cdef State state = State(0, 0, 1, 0, -1, False)
        cdef Node* nodes = self.trees.data()
        cdef int time, i
        self.features.clear(nodes)
        for time in range(end):
            for i in range(self.describe(&state, nodes) if time >= start else 0):
                self.features.model.propose(self.rows[i] ^ transitions[time], amount)
            self.apply(&state, nodes, transitions[time])
