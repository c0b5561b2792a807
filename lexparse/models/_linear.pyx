"""A hashed linear model, and its online large-margin learner (passive-aggressive; Crammer et al. 2006).

A feature's hash is the place of its *row* in `weights`, which has a weight for each choice. Rows overlap,
so the table has a power of two of entries, and MAX_WIDTH more. With d the features of the right answer
minus those of a wrong one, and `shortfall` what the right one lacks of its margin, an update is

    weights += min(LARGEST_STEP, shortfall / |d|^2) * d

The result is the mean over all examples: `weights - lags / examples`, each change lagging by its example's number.
"""

cimport cython

import numpy as np

cdef float LARGEST_STEP = 0.05


@cython.final
cdef class Linear:
    def __init__(self, weights):
        size = len(weights) - MAX_WIDTH
        if not 1 < size <= 1 << 28 or size & (size - 1):
            raise ValueError("the weights have the wrong size")
        # On the boundary of a cache line, so that a short row lies in one.
        room = np.empty(len(weights) + 16, np.float32)
        self.array = room[-room.ctypes.data % 64 // 4 :][: len(weights)]
        self.array[:] = weights
        cdef float[::1] view = self.array
        self.weights, self.shift = &view[0], 65 - size.bit_length()

    @staticmethod
    def untrained(int bits, uint64_t seed):
        cdef Linear model = Linear(np.zeros((1 << bits) + MAX_WIDTH, np.float32))
        model.lags.resize(len(model.array))
        model.pending.resize(len(model.array))
        model.random = seed
        return model

    def averaged(self):
        cdef float[::1] lags = <float[:self.lags.size()]>self.lags.data()
        return self.array - np.asarray(lags) / np.float32(max(self.examples, 1))

    cdef void propose(self, uint32_t index, float amount) noexcept nogil:
        """Add `amount` to one feature of the pending update, which is d in the formula above."""
        self.pending[index] += amount
        self.touched.push_back(index)

    cdef void update(self, float shortfall) noexcept nogil:
        """Apply the pending update, and count the example even if nothing was proposed."""
        cdef vector[float] amounts
        cdef float norm = 0, step
        cdef size_t i
        amounts.resize(self.touched.size())
        for i in range(self.touched.size()):
            amounts[i], self.pending[self.touched[i]] = self.pending[self.touched[i]], 0
            norm += amounts[i] * amounts[i]
        if norm > 0 and shortfall > 0:
            step = min(LARGEST_STEP, shortfall / norm)
            for i in range(self.touched.size()):
                self.weights[self.touched[i]] += step * amounts[i]
                self.lags[self.touched[i]] += self.examples * step * amounts[i]
        self.touched.clear()
        self.examples += 1

    cdef bint chance(self, float probability) noexcept nogil:
        self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.random >> 40) < probability * (1 << 24)

    def learn(self, const uint32_t[::1] right, const uint32_t[::1] wrong, float shortfall):
        """Learn from one example, given the features' indices of the right answer and of a wrong one."""
        for index in right:
            self.propose(index, 1)
        for index in wrong:
            self.propose(index, -1)
        self.update(shortfall)
