from lexparse.search._search cimport Search, SearchSettings
from lexparse.search._forest cimport Forest


cdef class ForestSearch(Search):
    cdef readonly Forest forest
    cdef double temperature

    cdef SearchSettings widened(self, float nats) noexcept nogil
    cdef void read_forest(self, int goal) noexcept nogil
