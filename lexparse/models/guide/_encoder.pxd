cimport cython
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

from lexparse.util._keymap cimport KeyMap
from lexparse.models.guide._simd cimport Kernels, Matrix


@cython.final
cdef class Network:
    cdef object storage
    cdef Kernels kernels
    cdef KeyMap features
    cdef const int8_t[:, ::1] embeddings
    cdef float embedding_scale
    cdef const float[:, ::1] state_scales  # [layer + 1, width]: from a state to its activations
    cdef vector[Matrix] matrices  # two sides a layer, of which one may be empty; then the projections
    cdef Matrix first_inputs  # the part of the first layer that sees only the word, for both directions
    cdef readonly int layers, units, projection_width, projection_columns
    cdef readonly int multiply_adds  # for each word, without `first_inputs`

    cdef Matrix laid_out(self, weights, scales, biases)


@cython.final
cdef class Encoder:
    cdef Network network
    cdef const int32_t[::1] form_ids, offsets, order
    cdef int16_t[:, ::1] form_sums
    cdef float[:, ::1] form_products  # [slot, (direction, gate, unit)]
    cdef int32_t[::1] slots  # [form]: its row there, or ONCE or LATER
    cdef int part_count
    cdef int slot_count, passing_slot  # from the latter on, each group overwrites the rows
    cdef readonly int64_t multiply_adds
    cdef vector[const float*] row_products  # of the group's rows
    cdef uint8_t[:, ::1] last_states  # [word, width]: the result
    cdef int first_place, last_place  # in `order`, of the group under way
    cdef vector[int32_t] step_starts, row_forms
    cdef object scratch
    cdef float* states
    cdef float* sums
    cdef float* cells
    cdef int16_t* projections
    cdef uint8_t* activations
    cdef uint8_t* hidden

    cdef const int16_t* projections_of(self, int first, int length) noexcept nogil
    cdef void project(self, int first, int count, int column, int width, int16_t* projections) noexcept nogil
    cdef void run_again(self, const int32_t* features, int form_count, bint clears) noexcept nogil
    cdef void run(self, const int32_t* features, int form_count, bint clears) noexcept nogil
    cdef void allocate(self, int longest)
    cdef void sum_embeddings(self, const int32_t* features, int count, bint clears) noexcept nogil
    cdef int length_at(self, int place) noexcept nogil
    cdef void start_group(self) noexcept nogil
    cdef void multiply_new_forms(self) noexcept nogil
    cdef void run_layer(self, int layer) noexcept nogil
    cdef void finish_group(self) noexcept nogil
