cimport cython
from libc.stdint cimport int8_t, uint16_t


cpdef enum:
    INPUTS = 8  # rows of the table that describe a token
    WIDTH = 32  # of a row
    STATE = 48  # the width of each direction's state
    HIDDEN = 48


cpdef enum Setting:
    # The kind of text, which is one of the inputs. REARRANGED is met only in training.
    AS_WRITTEN, REARRANGED, UNPUNCTUATED


@cython.final
cdef class Network:
    cdef const int8_t[:, ::1] table
    cdef const float[:, :, ::1] cells
    cdef const float[:, ::1] hidden
    cdef const float[::1] output
    cdef int shift
    cdef float scale, doubt, vote, threshold, bare_threshold

    cdef void step(self, int direction, const uint16_t* rows, float* state) noexcept nogil
    cdef float score(self, const float* before, const float* after) noexcept nogil
    cdef float score_one(self, const uint16_t* rows, int count, int place) noexcept nogil
    cdef void score_all(self, const uint16_t* rows, int count, float* scores) noexcept nogil
