from lexparse.search._search cimport Search, Settings
from lexparse.search._forest cimport Forest


cdef class ForestSearch(Search):
    cdef readonly Forest forest
    cdef double temperature

    cdef Settings widened(self, float nats) noexcept nogil
    cdef void read_forest(self, int goal) noexcept nogil
