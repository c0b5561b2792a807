# Each word's best head by the arc scores alone. The search finds them once, and its later steps all start from them.
#
# Compilers do not vectorize a search for the two highest floats, and it would take a twentieth of a whole parse. So it
# is written with the portable vectors of GCC and Clang: each of four lanes keeps its own best two, and then they merge.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t


cdef extern from *:
    """
    #include <cmath>
    #include <cstring>

    struct BestHead { int head; float score, runner_up; };

    // `a` becomes the best of both, and of equal ones the first. This serves single values and vectors alike.
    template <class Best> static inline void merge_best(Best& a, const Best& b) {
        auto lower = b.score < a.score ? b.score : a.score;
        auto runner_up = a.runner_up > b.runner_up ? a.runner_up : b.runner_up;
        a.runner_up = lower > runner_up ? lower : runner_up;
        a.head = (b.score > a.score) | ((b.score == a.score) & (b.head < a.head)) ? b.head : a.head;
        a.score = b.score > a.score ? b.score : a.score;
    }

    static inline BestHead best_in_row(const float* row, int size) {
    #ifdef __GNUC__
        typedef float Floats __attribute__((vector_size(16)));
        typedef int Ints __attribute__((vector_size(16)));
        struct Lanes { Ints head; Floats score, runner_up; };
        const Floats none = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
        Lanes best = {Ints{}, none, none};
        Ints heads = {0, 1, 2, 3};
        for (const float* end = row + size; row < end; row += 4, heads += 4) {
            Floats scores;
            memcpy(&scores, row, sizeof scores);
            if (row + 4 > end) scores = heads < size ? scores : none;
            Floats lower = scores < best.score ? scores : best.score;
            best.runner_up = lower > best.runner_up ? lower : best.runner_up;
            best.head = scores > best.score ? heads : best.head;
            best.score = scores > best.score ? scores : best.score;
        }
        auto halves = [](auto x) { return decltype(x){x[2], x[3], x[0], x[1]}; };
        auto pairs = [](auto x) { return decltype(x){x[1], x[0], x[3], x[2]}; };
        merge_best(best, Lanes{halves(best.head), halves(best.score), halves(best.runner_up)});
        merge_best(best, Lanes{pairs(best.head), pairs(best.score), pairs(best.runner_up)});
        return {best.head[0], best.score[0], best.runner_up[0]};
    #else
        BestHead best = {0, -INFINITY, -INFINITY};
        for (int head = 0; head < size; head++) merge_best(best, BestHead{head, row[head], -INFINITY});
        return best;
    #endif
    }
    """
    cdef struct BestHead:
        int32_t head  # the first of equal ones
        float score
        float runner_up  # the next highest score in the word's row

    BestHead best_in_row(const float* row, int size) noexcept nogil


cdef enum:
    OVERREAD = 3  # floats after the matrix that must be readable


cdef inline void find_best_heads(float* scores, int length, BestHead* best) noexcept nogil:
    """Write `best[m - 1]` for each word m. The scores are laid out as for the pruner; their diagonal is overwritten."""
    cdef int size = length + 1, word
    for word in range(1, size):
        scores[word * size + word] = -INFINITY
    for word in range(1, size):
        best[word - 1] = best_in_row(scores + word * size, size)
