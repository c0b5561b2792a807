"""The guide's network in integers: from the parts of words to their projections (see shapes.py and loops.py).

States stay floats. Before each product they are quantized to 7-bit activations, and the weights have 8 bits.
Sentences of like length run together as a group, which fits the cache. Its words lie step by step:
word t of the group's sentence r is row `step_starts[t] + r`. A row of `activations` has the quantized state and
then the quantized output of one step before, so that a step is a single product. In the first layer the state depends
on the form alone, so its part of the product is taken once for each form of a batch. That part is a whole number,
which a float holds exactly.
"""

cimport cython
from libc.string cimport memcpy, memset

from lexparse.util._keymap cimport prefetch
from lexparse.models.guide._simd cimport ZERO_POINT, GRAIN, PANEL, available_kernels

import os

import numpy as np

from lexparse.errors import check_choice
from lexparse.models.guide.memory import aligned, empty_aligned
from lexparse.models.guide.shapes import GATES, PROJECTION_WIDTHS, SIDES, projection_columns
from lexparse.modelfile import require
from lexparse.util.heap import prepare_heap

cdef enum:
    GROUP_WORDS = 160  # a group is closed at this size
    GROUP_STEP = 4  # in sentences: the rows of a tile
    MOST_SENTENCES = 32
    AHEAD = 3  # forms whose embeddings are on their way from memory
    PROJECTION_ROWS = 16  # computed at a time
    ONCE = -2  # a form's slot: it does not recur, so it needs none of its own
    LATER = -1  # it gets one at its first use


def simd_paths():
    """Return the names of the instruction sets that the kernels can use on this processor, the fastest first."""
    cdef Kernels[4] paths
    return tuple([paths[i].name.decode() for i in range(available_kernels(paths))])


cdef tuple read_matrix(part, int depth, int columns):
    """Return a matrix's weights, scales and biases. The biases make up for the activations' zero point."""
    weights, scales = part.array("weights", np.int8, (depth, columns)), part.array("scales", np.float32, (columns,))
    excess = ZERO_POINT * weights.sum(axis=0).astype(np.float32) * scales
    return weights, scales, part.array("biases", np.float32, (columns,)) - excess


@cython.final
cdef class Network:
    """A stored network, checked and laid out for the kernels. Threads may share one."""

    def __init__(self, section):
        cdef Kernels[4] paths
        available_kernels(paths)
        names = simd_paths()
        name = os.environ.get("LEXPARSE_SIMD") or names[0]
        check_choice("LEXPARSE_SIMD for this processor:", name, names)
        self.kernels = paths[<int>names.index(name)]
        prepare_heap()

        keys = section.array("keys", np.uint64, (None,))
        self.features = KeyMap(keys)
        self.state_scales = section.array("state_scales", np.float32, (None, None))
        self.layers, self.units = self.state_scales.shape[0] - 1, self.state_scales.shape[1] // 2
        require(0 < self.layers <= 16 and 0 < self.units <= 1024 and self.state_scales.shape[1] % (2 * GRAIN) == 0,
                "the guide has the wrong size")
        self.embeddings = section.array("embeddings", np.int8, (len(keys), 2 * self.units))
        self.embedding_scale = section.number("embedding_scale", 0, 1e6)
        require(all([any([f"{side}{layer}" in section.parts for side in SIDES]) for layer in range(self.layers)]),
                "the guide lacks a layer")
        self.storage = []
        width, columns, inputs = 2 * self.units, GATES * self.units, []
        for layer in range(self.layers):
            for side in SIDES:
                if layer and f"{side}{layer}" not in section.parts:
                    self.matrices.push_back(Matrix(NULL, NULL, NULL, 0, 0))
                    continue
                weights, scales, biases = read_matrix(section.parts[f"{side}{layer}"], width + self.units, columns)
                if layer == 0:
                    inputs.append(weights[:width])
                    weights = weights[width:]
                self.matrices.push_back(self.laid_out(weights, scales, biases))
        self.projection_columns = len(section.parts["roles"].array("scales", np.float32, (None,)))
        widths = [one for one in PROJECTION_WIDTHS if projection_columns(one) == self.projection_columns]
        require(widths, "the guide's projections have the wrong size")
        self.projection_width = widths[0]
        weights, scales, biases = read_matrix(section.parts["roles"], width, self.projection_columns)
        self.matrices.push_back(self.laid_out(weights, scales, biases))
        self.multiply_adds = sum([matrix.depth * matrix.columns for matrix in self.matrices])
        ones = np.ones(2 * columns, np.float32)
        self.first_inputs = self.laid_out(np.hstack(inputs), ones, 0 * ones)

    @property
    def simd(self):
        return self.kernels.name.decode()

    cdef Matrix laid_out(self, weights, scales, biases):
        depth, columns = weights.shape
        filled = np.zeros((depth, columns + columns % PANEL), np.int8)
        filled[:, :columns] = weights
        cdef const int8_t[::1] panels = aligned(filled.reshape(depth // 4, 4, -1, PANEL).transpose(2, 0, 3, 1)).ravel()
        cdef const float[:, ::1] vectors = aligned(np.stack([scales, biases]))
        self.storage.append((panels, vectors))
        return Matrix(&panels[0], &vectors[0, 0], &vectors[1, 0], depth, columns)


@cython.final
cdef class Encoder:
    """Runs the layers over a whole batch at once, so that they and the search do not share the cache."""

    def __init__(self, Network network, forms, offsets, additions=None):
        """Encode a batch. `additions`, int16 [form, width], is a pretrained input that the embeddings are added to."""
        lengths = np.diff(offsets)
        if offsets[0] != 0 or offsets[len(lengths)] != len(forms.ids) or lengths.min(initial=1) < 1:
            raise ValueError("the sentences must cover the words")
        self.network, self.form_ids, self.offsets = network, forms.ids, offsets
        self.order = np.argsort(-lengths, kind="stable").astype(np.int32)
        recurs = np.bincount(forms.ids, minlength=len(forms.keys)) > 1
        self.slots, self.passing_slot = np.where(recurs, LATER, ONCE).astype(np.int32), np.count_nonzero(recurs)
        self.allocate(lengths.max(initial=1))
        shape = (len(forms.keys), 2 * network.units)
        if additions is not None and additions.shape != shape:
            raise ValueError("each form needs an addition of the state's width")
        self.form_sums = np.empty(shape, np.int16) if additions is None else additions
        cdef bint clears = additions is None
        self.last_states = np.empty((len(forms.ids), 2 * network.units), np.uint8)
        cdef const int32_t[:, ::1] features = network.features.find(forms.keys)
        self.part_count = features.shape[1]
        with nogil:
            self.run(&features[0, 0], features.shape[0], clears)

    cdef void run(self, const int32_t* features, int form_count, bint clears) noexcept nogil:
        """Sum each form's embeddings, then run the layers group by group. `features` is [form, part] -> a row or -1."""
        cdef int layer
        self.sum_embeddings(features, form_count, clears)
        while self.last_place < self.order.shape[0]:
            self.start_group()
            self.multiply_new_forms()
            for layer in range(self.network.layers):
                self.run_layer(layer)
            self.finish_group()

    cdef void run_again(self, const int32_t* features, int form_count, bint clears) noexcept nogil:
        """Encode other forms in the same memory: no more than at first, none twice, with the offsets changed in place."""
        cdef int form
        for form in range(form_count):
            self.slots[form] = ONCE
        self.last_place = 0
        self.run(features, form_count, clears)

    cdef void allocate(self, int longest):
        cdef int units = self.network.units, rows = GROUP_WORDS + GROUP_STEP * longest
        cdef int columns = self.network.projection_columns
        sizes = [
            8 * units * rows, 4 * max(GATES * units * MOST_SENTENCES, columns * PROJECTION_ROWS),
            4 * units * MOST_SENTENCES, 2 * columns * longest, 3 * units * rows, units * MOST_SENTENCES,
        ]
        cdef uint8_t[::1] scratch = np.empty(sum(sizes) + 64, np.uint8)
        cdef Py_ssize_t[::1] starts = np.cumsum([-<size_t>&scratch[0] % 64, *sizes], dtype=np.intp)
        self.scratch = scratch
        self.form_products = empty_aligned((self.passing_slot + rows, 2 * GATES * units), np.float32)
        self.states, self.sums = <float*>&scratch[starts[0]], <float*>&scratch[starts[1]]
        self.cells, self.projections = <float*>&scratch[starts[2]], <int16_t*>&scratch[starts[3]]
        self.activations, self.hidden = &scratch[starts[4]], &scratch[starts[5]]

    cdef void sum_embeddings(self, const int32_t* features, int count, bint clears) noexcept nogil:
        cdef int width = 2 * self.network.units, parts = self.part_count, form, part, row, k
        cdef int16_t* sums
        cdef const int8_t* embedding
        for form in range(count):
            sums = &self.form_sums[form, 0]
            if clears:
                memset(sums, 0, width * sizeof(int16_t))
            for part in range(parts):
                row = features[<Py_ssize_t>min(form + AHEAD, count - 1) * parts + part]
                prefetch(&self.network.embeddings[max(row, 0), 0], width)
                row = features[<Py_ssize_t>form * parts + part]
                if row >= 0:
                    embedding = &self.network.embeddings[row, 0]
                    for k in range(width):
                        sums[k] += embedding[k]

    cdef const int16_t* projections_of(self, int first, int length) noexcept nogil:
        """Return the projections, [word, column], of the sentence that starts at `first`, valid until the next call."""
        self.project(first, length, 0, self.network.matrices.back().columns, self.projections)
        return self.projections

    cdef void project(self, int first, int count, int column, int width, int16_t* projections) noexcept nogil:
        """Write [word, width]: the projections from `column` on of `count` words. The columns are whole panels."""
        cdef Matrix whole = self.network.matrices.back()
        cdef Matrix part = Matrix(
            whole.weights + column * whole.depth, whole.scales + column, whole.biases + column, whole.depth, width
        )
        cdef int word = 0, rows
        while word < count:
            rows = min(count - word, <int>PROJECTION_ROWS)
            self.network.kernels.multiply(&part, &self.last_states[first + word, 0], rows, NULL, self.sums)
            self.network.kernels.fix_point(self.sums, rows * width, projections + word * width)
            word += rows

    cdef inline int length_at(self, int place) noexcept nogil:
        return self.offsets[self.order[place] + 1] - self.offsets[self.order[place]]

    cdef void start_group(self) noexcept nogil:
        cdef int width = 2 * self.network.units, words = 0, first = self.last_place, last = first, step, place, word
        cdef int limit = min(self.order.shape[0], first + MOST_SENTENCES)
        cdef float* state = self.states
        while last < limit and (words < GROUP_WORDS or (last - first) % GROUP_STEP):
            for word in range(self.offsets[self.order[last]], self.offsets[self.order[last] + 1]):
                prefetch(&self.form_sums[self.form_ids[word], 0], width * sizeof(int16_t))
            words += self.length_at(last)
            last += 1
        self.first_place, self.last_place = first, last
        self.step_starts.assign(1, 0)
        self.row_forms.clear()
        for step in range(self.length_at(first)):
            while self.length_at(last - 1) <= step:
                last -= 1
            self.step_starts.push_back(self.step_starts.back() + last - first)
            for place in range(first, last):
                word = self.offsets[self.order[place]] + step
                self.row_forms.push_back(self.form_ids[word])
                self.network.kernels.widen(
                    &self.form_sums[self.form_ids[word], 0], self.network.embedding_scale, width, state
                )
                state += width

    cdef void multiply_new_forms(self) noexcept nogil:
        """Point each row at its form's part of the first layer's product."""
        cdef const Matrix* matrix = &self.network.first_inputs
        cdef int rows = self.row_forms.size(), kind, first, count, row
        cdef int32_t* own
        self.row_products.resize(rows)
        for kind in range(ONCE, LATER + 1):
            first, count = self.passing_slot if kind == ONCE else self.slot_count, 0
            for row in range(rows):
                own = &self.slots[self.row_forms[row]]
                if own[0] == kind:
                    self.network.kernels.quantize(
                        self.states + row * matrix.depth, &self.network.state_scales[0, 0], matrix.depth,
                        self.activations + count * matrix.depth,
                    )
                    own[0] = first + count
                    count += 1
            self.network.kernels.multiply(matrix, self.activations, count, NULL, &self.form_products[first, 0])
            self.multiply_adds += <int64_t>count * matrix.depth * matrix.columns
        self.slot_count += count
        self.multiply_adds += <int64_t>rows * self.network.multiply_adds
        for row in range(rows):
            self.row_products[row] = &self.form_products[self.slots[self.row_forms[row]], 0]

    cdef void finish_group(self) noexcept nogil:
        cdef int width = 2 * self.network.units, place, step
        for place in range(self.first_place, self.last_place):
            for step in range(self.length_at(place)):
                self.network.kernels.quantize(
                    self.states + (self.step_starts[step] + place - self.first_place) * width,
                    &self.network.state_scales[self.network.layers, 0], width,
                    &self.last_states[self.offsets[self.order[place]] + step, 0],
                )

    cdef void run_layer(self, int layer) noexcept nogil:
        cdef const Kernels* kernels = &self.network.kernels
        cdef int units = self.network.units, steps = self.step_starts.size() - 1, side, i, step, first, count, row, piece
        cdef int sentences = self.last_place - self.first_place, coming
        cdef const Matrix* matrix
        for row in range(self.step_starts.back() if layer else 0):
            kernels.quantize(
                self.states + 2 * units * row, &self.network.state_scales[layer, 0], 2 * units,
                self.activations + 3 * units * row,
            )
        for side in range(2):
            matrix = &self.network.matrices[2 * layer + side]
            if not matrix.columns:
                continue
            memset(self.cells, 0, sentences * units * sizeof(float))
            memset(self.hidden, ZERO_POINT, sentences * units)
            for i in range(steps):
                step = steps - 1 - i if side else i
                first, count = self.step_starts[step], self.step_starts[step + 1] - self.step_starts[step]
                if layer == 0:
                    if i + 1 < steps:
                        coming = step - 1 if side else step + 1
                        for row in range(self.step_starts[coming], self.step_starts[coming + 1]):
                            prefetch(self.row_products[row], matrix.columns * sizeof(float))
                    kernels.multiply(matrix, self.hidden, count, &self.row_products[first], self.sums)
                    for row in range(first, first + count):
                        self.row_products[row] += matrix.columns  # on to the other direction
                else:
                    for row in range(count):
                        # In pieces of a known size, which the compiler copies inline.
                        for piece in range(units // GRAIN):
                            memcpy(
                                self.activations + (3 * (first + row) + 2) * units + piece * GRAIN,
                                self.hidden + row * units + piece * GRAIN, GRAIN,
                            )
                    kernels.multiply(matrix, self.activations + 3 * units * first, count, NULL, self.sums)
                for row in range(count):
                    kernels.open_gates(
                        self.sums + 3 * units * row, units, self.cells + row * units,
                        self.states + (2 * (first + row) + side) * units, self.hidden + row * units,
                    )

    def projections_array(self, int sentence):
        """Return a copy of one sentence's projections, in fixed point."""
        if not 0 <= sentence < self.order.shape[0]:
            raise IndexError("no such sentence")
        cdef int first = self.offsets[sentence], length = self.offsets[sentence + 1] - first
        cdef int size = length * self.network.projection_columns
        return np.array(<int16_t[:size]><int16_t*>self.projections_of(first, length)).reshape(length, -1)

    def run_projections(self):
        """Compute every sentence's projections and drop them, to time the network alone."""
        cdef int place
        with nogil:
            for place in range(self.order.shape[0]):
                self.projections_of(self.offsets[place], self.offsets[place + 1] - self.offsets[place])
