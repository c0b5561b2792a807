"""The matcher: it runs a plan's steps over each sentence, by backtracking.

A step binds a node to one word after another, or tests the nodes that are bound, and then runs the next step.
Position 0 of a sentence is the anchor, which heads its roots.

The same search serves one tree and many. Sample s of a sentence is bit s of every *mask*. Heads, labels and tags each
form a *layer*, in which word w has the rows `starts[w]` to `starts[w + 1]`: one for each value that it takes, with the
mask of the samples in which it does. A step passes on the mask of the samples in which all steps so far hold:

    test      mask & (the union of the masks of the rows that pass)
    with      mask &  (the union of the masks that reach the end of its block)
    without   mask & ~(that union)

and gives up when that is empty. A layer without masks is certain, and row w is word w. The word after the batch's last
stands for every anchor. A *table* has an integer for each row of a layer, or for each sentence.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy, memset
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

import numpy as np

STEP = np.dtype([*((name, np.int32) for name in ("op", "binds", *"abcdxy")), ("others", np.uint64)])


cdef struct Entry:
    # Of the matches of one sentence, for sorting them.
    const int32_t* positions
    int32_t size, number


cdef bint precedes(const Entry& one, const Entry& other) noexcept nogil:
    cdef int i
    for i in range(one.size):
        if one.positions[i] != other.positions[i]:
            return one.positions[i] < other.positions[i]
    return False


@cython.final
cdef class Program:
    """A plan's steps with the arrays of one batch. It does not change, so threads may share it."""

    cdef object storage
    cdef const Step[::1] steps
    cdef const int32_t[::1] offsets, heads, returned
    cdef Layer[3] layers
    cdef vector[const int32_t*] tables
    cdef int width, word_count

    def __init__(self, steps, returned, offsets, heads, layers, tables, int width):
        """`layers` has (starts, masks) or None for heads, labels and tags. `width` is the words of a mask."""
        self.storage = layers, tables
        self.steps, self.returned, self.offsets, self.heads, self.width = steps, returned, offsets, heads, width
        self.word_count = offsets[len(offsets) - 1]
        cdef const int32_t[::1] numbers
        cdef const uint64_t[:, ::1] masks
        row_counts = [self.word_count + 1] * 3
        for kind, layer in enumerate(layers):
            self.layers[kind] = Layer(NULL, NULL)
            if layer is not None:
                numbers, masks = layer[:2]
                row_counts[kind] = masks.shape[0]
                if not (
                    numbers.shape[0] == self.word_count + 2 and numbers[self.word_count + 1] == masks.shape[0]
                    and masks.shape[1] == width
                ):
                    raise ValueError("a layer does not fit the batch")
                self.layers[kind] = Layer(&numbers[0], &masks[0, 0])
        for numbers in tables:
            self.tables.push_back(&numbers[0])
        cdef Step step
        fits = len(heads) >= row_counts[HEADS] - 1
        for i in range(self.steps.shape[0]):
            step = self.steps[i]
            if step.op == TEST:
                fits &= len(tables[step.x]) == row_counts[step.y]
            elif step.op == SENTENCE_TEST:
                fits &= len(tables[step.x]) == len(offsets) - 1
            elif step.op == EQUAL or step.op == UNEQUAL:
                fits &= len(tables[step.x]) == row_counts[step.c] and len(tables[step.y]) == row_counts[step.d]
        if not fits:
            raise ValueError("a table does not fit its layer")

    def run(self, int first, int end, int64_t most_steps, int most_matches, int enough):
        """Search the sentences from `first` to `end`, but stop after the one that brings `enough` matches.

        Returns the fault, and the sentence that has it or else comes next; then each match's sentence, the positions
        of its nodes, and its mask. The limits are for one sentence.
        """
        if not 0 <= first <= end < self.offsets.shape[0]:
            raise IndexError("the sentences are outside the batch")
        cdef Search search = Search(self, most_steps, most_matches)
        with nogil:
            while first < end and <int>search.sentences.size() < enough and search.search(first):
                first += 1
        count = search.sentences.size()
        return (
            search.fault, first, copied(search.sentences.data(), (count,), np.int32),
            copied(search.positions.data(), (count, self.returned.shape[0]), np.int32),
            copied(search.masks.data(), (count, self.width), np.uint64),
        )


cdef object copied(const void* data, shape, dtype):
    array = np.empty(shape, dtype)
    cdef uint8_t[::1] view = array.reshape(-1).view(np.uint8)
    if view.shape[0]:
        memcpy(&view[0], data, view.shape[0])
    return array


@cython.final
cdef class Search:
    """One run of a program. Methods that run steps return whether the search is to stop, up to the nearest filter."""

    cdef Program program
    cdef const Step* steps
    cdef int width, sentence, first, length, most_matches
    cdef int64_t most_steps, steps_left
    cdef Fault fault
    cdef int32_t[MOST_NODES] nodes  # their positions
    cdef vector[uint64_t] scratch, all_samples  # the former has two masks for each step
    # The rows of the heads' layer, and their dependents, grouped by head. They are listed when first needed.
    cdef bint has_dependents
    cdef vector[int32_t] first_dependents, dependent_rows, dependents
    cdef vector[int32_t] waiting  # the positions that walks along paths have yet to visit
    cdef vector[uint64_t] waiting_masks
    # Over samples: [word, ancestor] -> where the mask of that path starts, or -1. They too are listed when needed.
    cdef bint has_paths
    cdef vector[int32_t] paths
    cdef vector[uint64_t] path_masks, reached
    cdef int new_count  # the matches of the sentence under way, as they were found
    cdef vector[int32_t] new_positions
    cdef vector[uint64_t] new_masks
    cdef vector[Entry] entries
    cdef vector[int32_t] sentences, positions  # the result
    cdef vector[uint64_t] masks

    def __init__(self, Program program, int64_t most_steps, int most_matches):
        self.program, self.steps, self.width = program, &program.steps[0], program.width
        self.most_steps, self.most_matches = most_steps, most_matches
        self.scratch.resize(2 * program.steps.shape[0] * self.width)
        self.reached.resize(self.width)
        self.all_samples.assign(self.width, ~0ULL)

    cdef bint search(self, int sentence) noexcept nogil:
        """Add the sentence's matches in order, each once. Returns whether it kept to the limits."""
        self.sentence, self.first = sentence, self.program.offsets[sentence]
        self.length = self.program.offsets[sentence + 1] - self.first
        self.steps_left, self.has_dependents, self.has_paths, self.new_count = self.most_steps, False, False, 0
        self.new_positions.clear()
        self.new_masks.clear()
        self.run(0, self.all_samples.data())
        if self.fault != NONE:
            return False
        cdef int size = self.program.returned.shape[0], i, k
        cdef Entry entry
        self.entries.clear()
        for i in range(self.new_count):
            self.entries.push_back(Entry(self.new_positions.data() + i * size, size, i))
        sort(self.entries.begin(), self.entries.end(), precedes)
        for i in range(self.new_count):
            entry = self.entries[i]
            if i == 0 or precedes(self.entries[i - 1], entry):
                self.sentences.push_back(sentence)
                self.positions.insert(self.positions.end(), entry.positions, entry.positions + size)
                self.masks.resize(self.masks.size() + self.width)
            for k in range(self.width):
                self.masks[self.masks.size() - self.width + k] |= self.new_masks[<size_t>entry.number * self.width + k]
        return True

    cdef inline int word_at(self, int position) noexcept nogil:
        return self.first + position - 1 if position else self.program.word_count

    cdef inline uint64_t* mask_of(self, int step, int which=0) noexcept nogil:
        return self.scratch.data() + (2 * step + which) * self.width

    cdef inline const uint64_t* both(self, const uint64_t* mask, const uint64_t* other, uint64_t* result) noexcept nogil:
        """The samples of both masks, or NULL if there are none."""
        cdef uint64_t any_bit = 0
        cdef int k, width = self.width
        for k in range(width):
            result[k] = mask[k] & other[k]
            any_bit |= result[k]
        return result if any_bit else NULL

    cdef inline const uint64_t* within(self, const uint64_t* mask, Layer layer, int row, uint64_t* result) noexcept nogil:
        """Those samples of the mask that have this row, or NULL."""
        return self.both(mask, layer.masks + <size_t>row * self.width, result) if layer.masks else mask

    cdef inline void add(self, uint64_t* total, const uint64_t* mask) noexcept nogil:
        cdef int k, width = self.width
        for k in range(width):
            total[k] |= mask[k]

    cdef bint run(self, int at, const uint64_t* mask) noexcept nogil:
        cdef const Step* step
        cdef int32_t* nodes = self.nodes
        cdef int distance
        while mask:
            step = &self.steps[at]
            self.steps_left -= 1
            if self.steps_left < 0:
                self.fault = TOO_MANY_STEPS
                return True
            if step.op == TEST:
                mask = self.tested(at, mask)
            elif step.op <= OFFSET:
                return self.find(at, mask)
            elif step.op == NO_WORD:
                nodes[step.a] = -1
            elif step.op == SENTENCE_TEST:
                mask = mask if self.program.tables[step.x][self.sentence] else NULL
            elif step.op == EQUAL or step.op == UNEQUAL:
                mask = self.compared(at, mask)
            elif step.op == DISTANCE:
                distance = nodes[step.b] - nodes[step.a]
                distance = abs(distance) if step.c else distance
                mask = mask if (step.x <= distance <= step.y) != step.d else NULL
            elif step.op == STRETCHES:
                mask = mask if has_placing(step.x, nodes[step.a], nodes[step.b], nodes[step.c], nodes[step.d]) else NULL
            elif step.op == ACCEPT:
                return self.accept(step.x, mask)
            elif step.op == MATCH:
                return self.add_match(mask)
            else:
                if step.op == FORK and self.run(at + 1, mask):
                    return True
                if step.op == WITH or step.op == WITHOUT:
                    mask = self.filtered(at, mask)
                    if self.fault != NONE:
                        return True
                at = step.x - 1
            at += 1
        return False

    cdef inline const uint64_t* tested(self, int at, const uint64_t* mask) noexcept nogil:
        cdef const Step* step = &self.steps[at]
        cdef Layer layer = self.program.layers[step.y]
        cdef const int32_t* table = self.program.tables[step.x]
        cdef int word = self.word_at(self.nodes[step.a]), passed = 0, row
        if not layer.masks:
            return mask if table[word] else NULL
        for row in range(layer.starts[word], layer.starts[word + 1]):
            passed += table[row]
        if passed == 0 or passed == layer.starts[word + 1] - layer.starts[word]:
            return mask if passed else NULL
        cdef uint64_t* total = self.mask_of(at)
        memset(total, 0, self.width * sizeof(uint64_t))
        for row in range(layer.starts[word], layer.starts[word + 1]):
            if table[row]:
                self.add(total, layer.masks + <size_t>row * self.width)
        return self.both(mask, total, total)

    cdef const uint64_t* compared(self, int at, const uint64_t* mask) noexcept nogil:
        cdef const Step* step = &self.steps[at]
        cdef Layer layer = self.program.layers[step.c], other_layer = self.program.layers[step.d]
        cdef int word = self.word_at(self.nodes[step.a]), other = self.word_at(self.nodes[step.b])
        cdef int row, other_row, value, other_value
        cdef uint64_t* total = self.mask_of(at)
        cdef const uint64_t* part
        memset(total, 0, self.width * sizeof(uint64_t))
        for row in range(first_row(layer, word), first_row(layer, word + 1)):
            for other_row in range(first_row(other_layer, other), first_row(other_layer, other + 1)):
                value, other_value = self.program.tables[step.x][row], self.program.tables[step.y][other_row]
                if value >= 0 and other_value >= 0 and (value == other_value) == (step.op == EQUAL):
                    part = self.within(mask, layer, row, self.mask_of(at, 1))
                    part = self.within(part, other_layer, other_row, self.mask_of(at, 1)) if part else NULL
                    if part:
                        self.add(total, part)
        return self.both(mask, total, total)

    cdef const uint64_t* filtered(self, int at, const uint64_t* mask) noexcept nogil:
        """The step's first mask holds the samples in which its block has not been matched yet."""
        cdef uint64_t* unmatched = self.mask_of(at)
        cdef int k
        memcpy(unmatched, mask, self.width * sizeof(uint64_t))
        self.run(at + 1, mask)
        if self.steps[at].op == WITH:
            for k in range(self.width):
                unmatched[k] = ~unmatched[k]
        return self.both(mask, unmatched, unmatched)

    cdef bint accept(self, int filter_step, const uint64_t* mask) noexcept nogil:
        cdef uint64_t* unmatched = self.mask_of(filter_step)
        cdef uint64_t any_bit = 0
        cdef int k
        for k in range(self.width):
            unmatched[k] &= ~mask[k]
            any_bit |= unmatched[k]
        return not any_bit

    cdef bint add_match(self, const uint64_t* mask) noexcept nogil:
        cdef int i
        if self.new_count == self.most_matches:
            self.fault = TOO_MANY_MATCHES
            return True
        self.new_count += 1
        for i in range(self.program.returned.shape[0]):
            self.new_positions.push_back(self.nodes[self.program.returned[i]])
        self.new_masks.insert(self.new_masks.end(), mask, mask + self.width)
        return False

    cdef inline bint visit(self, int at, int position, const uint64_t* mask) noexcept nogil:
        """Give the step's node this position, if it may have it, and go on."""
        cdef const Step* step = &self.steps[at]
        cdef uint64_t others = step.others
        cdef int node = 0
        if not mask or not (step.binds or self.nodes[step.a] == position):
            return False
        while others:
            if others & 1 and self.nodes[node] == position:
                return False
            others, node = others >> 1, node + 1
        self.nodes[step.a] = position
        return self.run(at + 1, mask)

    cdef bint find(self, int at, const uint64_t* mask) noexcept nogil:
        cdef const Step* step = &self.steps[at]
        cdef Layer layer = self.program.layers[<int>HEADS]
        cdef int known = self.nodes[step.b], position, row, i
        if step.op == EACH_WORD:
            return self.try_each_word(at, mask)
        elif step.op == OFFSET:
            return 0 <= known + step.x <= self.length and self.visit(at, known + step.x, mask)
        elif step.op == HEAD and known:
            for row in range(first_row(layer, self.first + known - 1), first_row(layer, self.first + known)):
                if self.visit(at, self.program.heads[row], self.within(mask, layer, row, self.mask_of(at))):
                    return True
        elif step.op == DEPENDENT:
            self.list_dependents()
            for i in range(self.first_dependents[known], self.first_dependents[known + 1]):
                if self.visit(at, self.dependents[i], self.within(mask, layer, self.dependent_rows[i], self.mask_of(at))):
                    return True
        elif step.op != HEAD and layer.masks and self.length <= LONGEST_WITH_PATHS:
            return self.follow_paths(at, known, mask)
        elif step.op != HEAD:
            return self.walk(at, known, mask)
        return False

    cdef bint try_each_word(self, int at, const uint64_t* mask) noexcept nogil:
        """Most words would fail one of the node's tests that follow at once, so they are passed over here."""
        cdef const Step* test = &self.steps[at + 1]
        cdef const int32_t* table = NULL
        cdef Layer layer = self.program.layers[0]
        cdef int node = self.steps[at].a, low = 0, high = self.length, position, word, row, passes
        while test.op == TEST or test.op == DISTANCE:
            if test.op == TEST and test.a == node and not table:
                table, layer = self.program.tables[test.x], self.program.layers[test.y]
            elif test.op == DISTANCE and not (test.c or test.d) and test.b == node != test.a:
                low, high = max(low, self.nodes[test.a] + test.x), min(high, self.nodes[test.a] + test.y)
            elif test.op == DISTANCE and not (test.c or test.d) and test.a == node != test.b:
                low, high = max(low, self.nodes[test.b] - test.y), min(high, self.nodes[test.b] - test.x)
            test += 1
        for position in range(low, high + 1):
            word, passes = self.word_at(position), not table
            for row in range(first_row(layer, word), first_row(layer, word + 1) if table else 0):
                passes |= table[row]
            self.steps_left -= 1
            if passes and self.visit(at, position, mask):
                return True
        return False

    cdef bint follow_paths(self, int at, int known, const uint64_t* mask) noexcept nogil:
        """Visit the ancestors or the descendants of a position, each once for all the samples in which it is one."""
        cdef const Step* step = &self.steps[at]
        cdef int size = self.length + 1, position, path
        if not self.has_paths and not self.list_paths():
            return True
        for position in range(0 if step.binds else self.nodes[step.a], size if step.binds else self.nodes[step.a] + 1):
            path = self.paths[known * size + position if step.op == ANCESTOR else position * size + known]
            if path >= 0 and self.visit(at, position, self.both(mask, &self.path_masks[path], self.mask_of(at))):
                return True
        return False

    cdef bint list_paths(self) noexcept nogil:
        """Returns whether that kept to the limit."""
        cdef int size = self.length + 1, word, position
        cdef int32_t* path
        cdef size_t bottom = self.waiting.size()
        self.has_paths = True
        self.paths.assign(size * size, -1)
        self.path_masks.clear()
        for word in range(1, size):
            self.add_neighbours(ANCESTOR, word, self.all_samples.data())
            while self.waiting.size() > bottom and self.fault == NONE:
                position = self.take_waiting(self.reached.data())
                path = &self.paths[word * size + position]
                if path[0] < 0:
                    path[0] = self.path_masks.size()
                    self.path_masks.resize(self.path_masks.size() + self.width)
                self.add(&self.path_masks[path[0]], self.reached.data())
                self.add_neighbours(ANCESTOR, position, self.reached.data())
        return self.fault == NONE

    cdef bint walk(self, int at, int position, const uint64_t* mask) noexcept nogil:
        """Visit the ancestors or the descendants of a position, arc by arc. Trees can be too deep for recursion."""
        cdef size_t bottom = self.waiting.size()
        cdef bint stops = False
        while not stops:
            self.add_neighbours(self.steps[at].op, position, mask)
            if self.waiting.size() == bottom:
                break
            position = self.take_waiting(self.mask_of(at))
            if self.program.layers[<int>HEADS].masks:
                mask = self.mask_of(at)
            stops = self.fault != NONE or self.visit(at, position, mask)
        self.waiting.resize(bottom)
        return stops

    cdef inline int take_waiting(self, uint64_t* mask) noexcept nogil:
        """Returns the last position that waits, and writes its mask if heads are sampled."""
        cdef int position = self.waiting.back()
        self.waiting.pop_back()
        if self.program.layers[<int>HEADS].masks:
            memcpy(mask, &self.waiting_masks[self.waiting.size() * self.width], self.width * sizeof(uint64_t))
        self.steps_left -= 1
        if self.steps_left < 0:
            self.fault = TOO_MANY_STEPS
        return position

    cdef inline void add_neighbours(self, int op, int position, const uint64_t* mask) noexcept nogil:
        cdef Layer layer = self.program.layers[<int>HEADS]
        cdef int row, i
        if op == DESCENDANT:
            self.list_dependents()
            for i in range(self.first_dependents[position], self.first_dependents[position + 1]):
                self.add_waiting(self.dependents[i], self.dependent_rows[i], mask)
        elif position:
            for row in range(first_row(layer, self.first + position - 1), first_row(layer, self.first + position)):
                self.add_waiting(self.program.heads[row], row, mask)

    cdef inline void add_waiting(self, int position, int row, const uint64_t* mask) noexcept nogil:
        cdef Layer layer = self.program.layers[<int>HEADS]
        cdef size_t start = self.waiting.size() * self.width
        if layer.masks:
            self.waiting_masks.resize(max(self.waiting_masks.size(), start + self.width))
            if not self.within(mask, layer, row, &self.waiting_masks[start]):
                return
        self.waiting.push_back(position)

    cdef inline void list_dependents(self) noexcept nogil:
        if self.has_dependents:
            return
        cdef Layer layer = self.program.layers[<int>HEADS]
        cdef const int32_t* heads = &self.program.heads[0]
        cdef int start = first_row(layer, self.first), end = first_row(layer, self.first + self.length)
        cdef int row, position, place
        self.has_dependents = True
        self.first_dependents.assign(self.length + 3, 0)
        self.dependents.resize(end - start)
        self.dependent_rows.resize(end - start)
        # A counting sort. Entry h + 1 is where the next dependent of h goes, and ends as the first of h + 1.
        for row in range(start, end):
            self.first_dependents[heads[row] + 2] += 1
        for position in range(2, self.length + 3):
            self.first_dependents[position] += self.first_dependents[position - 1]
        for position in range(1, self.length + 1):
            for row in range(first_row(layer, self.first + position - 1), first_row(layer, self.first + position)):
                place = self.first_dependents[heads[row] + 1]
                self.first_dependents[heads[row] + 1] += 1
                self.dependents[place], self.dependent_rows[place] = position, row
