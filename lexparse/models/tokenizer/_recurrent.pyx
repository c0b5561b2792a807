"""A small recurrent network that scores the place before each token as the start of a sentence.

Token t is x[t] = scale * the sum of its INPUTS rows of `table`. One gated unit reads forward and one backward, each
from a state of zeros. With softsign(a) = a / (1 + |a|), and h the state after the token before in that direction,

    (gate, candidate) = softsign([x[t], h, 1] @ cells[direction])
    state[t] = h + (1 + gate) / 2 * (candidate - h)
    score[t] = [relu([forward state[t - 1], backward state[t], 1] @ hidden), 1] @ output

`network_training.py` has the same in NumPy. The two functions at the end are its work on the table.
"""

cimport cython
from libc.math cimport fabsf, sqrtf
from libc.string cimport memcpy, memset
from libcpp.vector cimport vector

import numpy as np


cdef extern from *:
    """
    // out = [in, 1] @ weights. Each sum is made in the same order at any vector width, so all processors agree.
    #define LEXPARSE_AFFINE { \\
        float sums[Outputs]; \\
        for (int j = 0; j < Outputs; j++) sums[j] = weights[Inputs * Outputs + j]; \\
        for (int i = 0; i < Inputs; i++) \\
            for (int j = 0; j < Outputs; j++) sums[j] += in[i] * weights[i * Outputs + j]; \\
        for (int j = 0; j < Outputs; j++) out[j] = sums[j]; \\
    }
    #if defined(__GNUC__) && defined(__x86_64__)
    template <int Inputs, int Outputs> __attribute__((target("avx2")))
    static void affine_avx2(const float* in, const float* weights, float* out) LEXPARSE_AFFINE
    #endif
    template <int Inputs, int Outputs> static void affine(const float* in, const float* weights, float* out) {
    #if defined(__GNUC__) && defined(__x86_64__)
        if (__builtin_cpu_supports("avx2")) return affine_avx2<Inputs, Outputs>(in, weights, out);
    #endif
        LEXPARSE_AFFINE
    }
    """
    void apply_cell "affine<80, 96>"(const float*, const float*, float*) noexcept nogil  # WIDTH + STATE to 2 * STATE
    void apply_hidden "affine<96, 48>"(const float*, const float*, float*) noexcept nogil  # 2 * STATE to HIDDEN


@cython.final
cdef class Network:
    """The network of a model's section, with the numbers that say when it is asked and how much it counts."""

    def __init__(self, section):
        table = section.array("table", np.int8, (None, WIDTH))
        if not 1 < len(table) <= 1 << 16 or len(table) & (len(table) - 1):
            raise ValueError("the network's table has the wrong size")
        self.table, self.shift = table, 65 - len(table).bit_length()
        self.cells = section.array("cells", np.float32, (2, WIDTH + STATE + 1, 2 * STATE))
        self.hidden = section.array("hidden", np.float32, (2 * STATE + 1, HIDDEN))
        self.output = section.array("output", np.float32, (HIDDEN + 1,))
        self.scale, self.doubt, self.vote = [section.number(name, 0, 100) for name in ("scale", "doubt", "vote")]
        self.threshold, self.bare_threshold = [section.number(name, -100, 100) for name in ("threshold", "bare_threshold")]

    cdef void step(self, int direction, const uint16_t* rows, float* state) noexcept nogil:
        cdef short[<int>WIDTH] sums
        cdef float[<int>WIDTH + <int>STATE] inputs
        cdef float[2 * <int>STATE] gates
        cdef const int8_t* row
        cdef int i, k
        memset(sums, 0, sizeof(sums))
        for k in range(<int>INPUTS):
            row = &self.table[rows[k], 0]
            for i in range(<int>WIDTH):
                sums[i] += row[i]
        for i in range(<int>WIDTH):
            inputs[i] = self.scale * sums[i]
        memcpy(&inputs[<int>WIDTH], state, <int>STATE * sizeof(float))
        apply_cell(inputs, &self.cells[direction, 0, 0], gates)
        for i in range(2 * <int>STATE):
            gates[i] = gates[i] / (<float>1 + fabsf(gates[i]))
        for i in range(<int>STATE):
            state[i] += (<float>1 + gates[i]) * <float>0.5 * (gates[<int>STATE + i] - state[i])

    cdef float score(self, const float* before, const float* after) noexcept nogil:
        cdef float[2 * <int>STATE] inputs
        cdef float[<int>HIDDEN] hidden
        cdef float total = self.output[<int>HIDDEN]
        cdef int i
        memcpy(inputs, before, sizeof(inputs) // 2)
        memcpy(&inputs[<int>STATE], after, sizeof(inputs) // 2)
        apply_hidden(inputs, &self.hidden[0, 0], hidden)
        for i in range(<int>HIDDEN):
            total += (hidden[i] + fabsf(hidden[i])) * <float>0.5 * self.output[i]
        return total

    cdef float score_one(self, const uint16_t* rows, int count, int place) noexcept nogil:
        cdef float[<int>STATE] before, after
        cdef int t
        memset(before, 0, sizeof(before))
        memset(after, 0, sizeof(after))
        for t in range(place):
            self.step(0, rows + t * <int>INPUTS, before)
        for t in range(count - 1, place - 1, -1):
            self.step(1, rows + t * <int>INPUTS, after)
        return self.score(before, after)

    cdef void score_all(self, const uint16_t* rows, int count, float* scores) noexcept nogil:
        cdef vector[float] backward
        cdef float[<int>STATE] state
        cdef int t
        backward.resize(count * <int>STATE)
        memset(state, 0, sizeof(state))
        for t in range(count - 1, -1, -1):
            self.step(1, rows + t * <int>INPUTS, state)
            memcpy(&backward[t * <int>STATE], state, sizeof(state))
        memset(state, 0, sizeof(state))
        for t in range(count):
            scores[t] = self.score(state, &backward[t * <int>STATE])
            self.step(0, rows + t * <int>INPUTS, state)

    def scores(self, const uint16_t[:, ::1] rows):
        """Score each token of one paragraph, whose rows are shaped [token, INPUTS]."""
        if rows.shape[1] != INPUTS or np.max(rows) >= self.table.shape[0]:
            raise ValueError("the rows do not fit the table")
        result = np.empty(rows.shape[0], np.float32)
        cdef float[::1] scores = result
        self.score_all(&rows[0, 0], rows.shape[0], &scores[0])
        return result


def summed_rows(const float[:, ::1] table, const uint16_t[:, ::1] rows):
    """Return the sum of each token's rows of `table`."""
    result = np.zeros((rows.shape[0], WIDTH), np.float32)
    cdef float[:, ::1] sums = result
    cdef int t, k, i
    for t in range(rows.shape[0]):
        for k in range(rows.shape[1]):
            for i in range(<int>WIDTH):
                sums[t, i] += table[rows[t, k], i]
    return result


def descend_rows(float[:, ::1] table, float[::1] squares, const uint16_t[:, ::1] rows, const float[:, ::1] gradients, float rate):
    """Take an AdaGrad step for each token's rows. `squares` has one sum of squared gradients for each row."""
    cdef int t, k, i, row
    cdef float square, step
    for t in range(rows.shape[0]):
        square = 0
        for i in range(<int>WIDTH):
            square += gradients[t, i] * gradients[t, i]
        for k in range(rows.shape[1]):
            row = rows[t, k]
            squares[row] += square
            step = rate / sqrtf(squares[row])
            for i in range(<int>WIDTH):
                table[row, i] -= step * gradients[t, i]
