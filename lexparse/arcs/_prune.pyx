"""Pruning by first-order max-marginals (Eisner 1996), over the arcs that have a chance.

`scores[m * size + h]` is the score of the arc from h to m; position 0 is the root. For h < m,

    arc[h, m]  = score[h, m] + max over h <= k < m of half[h, k] + half[m, k + 1]
    half[h, e] = max over h < m <= e of arc[h, m] + half[m, e],        half[h, h] = 0

and its mirror image. With a few arcs a word this takes quadratic time. In place of an outside pass,
*regret* flows down from the whole sentence: a split's regret is its cell's plus its distance behind the
cell's best split, and only splits within the threshold are followed. Scores are fixed-point, so that the
best tree's regret is exactly 0. What is left is the skeleton that the chart fills.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX
from libc.stdlib cimport abs

from lexparse.arcs._scorer cimport highest

import numpy as np

cdef enum:
    LEFT = 0
    RIGHT = 1
    UNITS = 1024  # in a nat
    WORST_NATS = 200  # so that a sentence's total stays far from IMPOSSIBLE
    IMPOSSIBLE = -(1 << 29)


cdef inline int best_join(const int32_t* left, const int32_t* right, int count) noexcept nogil:
    cdef int k, best = IMPOSSIBLE
    for k in range(count):
        best = max(best, left[k] + right[k])
    return best


cdef int keep_best_heads(
    const float* row, int modifier, int32_t* heads, int count, int most, vector[float]& best_scores
) noexcept nogil:
    """Keep only the `most` best of `heads`, in place and in order, and return how many are left. Ties go to the first."""
    best_scores.assign(most + 1, -INFINITY)
    cdef float* best = best_scores.data()  # falling
    cdef int i, place, kept = 1, ties = 0
    for i in range(1, count):
        if row[heads[i]] > best[most - 1] and abs(heads[i] - modifier) > 1:
            place = most - 1
            while place and best[place - 1] < row[heads[i]]:
                best[place] = best[place - 1]
                place -= 1
            best[place] = row[heads[i]]
    cdef float least = best[most - 1]
    for i in range(most):
        ties += best[i] == least
    for i in range(1, count):
        if row[heads[i]] > least or abs(heads[i] - modifier) == 1:
            heads[kept] = heads[i]
            kept += 1
        elif row[heads[i]] == least and ties:
            heads[kept] = heads[i]
            kept, ties = kept + 1, ties - 1
    return kept


@cython.final
cdef class Pruner:
    cdef void prepare(
        self, const float* scores, int length, float floor, bint single_root, int most_heads, const BestHead* best=NULL
    ) noexcept nogil:
        """Find the best tree among the arcs within `floor` of their modifier's best.

        Besides the root and its neighbours, a modifier keeps only its `most_heads` best heads.
        A caller that has the words' `best` heads saves a pass over the scores.
        """
        self.size, self.single_root = length + 1, single_root
        self.choose_arcs(scores, floor, most_heads, best)
        self.fill_inside()

    cdef void choose_arcs(self, const float* scores, float floor, int most_heads, const BestHead* known) noexcept nogil:
        """Fill `arcs`, sorted by head and then by modifier, each scored by its distance behind its modifier's best."""
        cdef int size = self.size, head, modifier, i, found, first, last, count = 0
        cdef const float* row
        cdef float best, least, behind
        self.column.resize(size + 1)
        cdef int most_arcs = size * min(size, min(most_heads, size) + 4)
        if <int>self.chosen.size() < most_arcs:
            self.chosen.resize(most_arcs)
        cdef Arc* chosen = self.chosen.data()
        self.first_arcs.assign(size + 2, 0)
        self.first_right_arcs.assign(size, 0)
        self.first_inward_arcs.assign(size + 1, 0)
        cdef int32_t* heads = self.column.data()
        for modifier in range(1, size):
            row = scores + modifier * size
            if known:
                best = known[modifier - 1].score
            else:
                best = max(highest(row, modifier), highest(row + modifier + 1, size - modifier - 1))
            first, last = 1, size
            if known and known[modifier - 1].runner_up < best - floor:
                first, last = max(known[modifier - 1].head, 1), known[modifier - 1].head + 1
            # Without a branch, since few arcs pass. Those from the root and the neighbours stay, to leave a tree.
            heads[0], found, least = 0, 1, best - floor
            for head in range(first, min(modifier - 1, last)):
                heads[found] = head
                found += row[head] >= least
            heads[found] = modifier - 1
            found += modifier > 1
            heads[found] = modifier + 1
            found += modifier + 1 < size
            for head in range(max(modifier + 2, first), last):
                heads[found] = head
                found += row[head] >= least
            if found - 3 > most_heads:
                found = keep_best_heads(row, modifier, heads, found, most_heads, self.best_scores)
            for i in range(found):
                head = heads[i]
                behind = best - row[head]
                behind = behind if 0 <= behind < WORST_NATS else WORST_NATS
                chosen[count] = Arc(head, modifier, -<int>(behind * UNITS), IMPOSSIBLE, -1)
                count += 1
                self.first_arcs[head + 2] += 1
                self.first_right_arcs[head] += modifier < head
            self.first_inward_arcs[modifier + 1] = count
        # Sort by head; `inward_arcs` keeps the order by modifier.
        for head in range(size):
            self.first_arcs[head + 2] += self.first_arcs[head + 1]
            self.first_right_arcs[head] += self.first_arcs[head + 1]
        self.arcs.resize(count)
        self.inward_arcs.resize(count)
        for i in range(count):
            self.inward_arcs[i] = self.first_arcs[chosen[i].head + 1]
            self.arcs[self.inward_arcs[i]] = chosen[i]
            self.first_arcs[chosen[i].head + 1] += 1

    cdef void fill_inside(self) noexcept nogil:
        """Fill the recurrence, by the right end of the spans. `inside[h * size + e]` is half[h, e], for either side."""
        cdef int size = self.size, end, head, i, k, through, count = 0
        self.rightward.resize(self.arcs.size())
        cdef Rightward* rightward = self.rightward.data()
        self.inside.assign(size * size, IMPOSSIBLE)
        cdef int32_t* inside = self.inside.data()
        cdef int32_t* column = self.column.data()
        cdef int32_t* row
        cdef int32_t* lower
        cdef Arc* arcs = self.arcs.data()
        cdef Arc* arc
        inside[0] = 0
        for end in range(1, size):
            row = inside + end * size
            row[end] = column[end] = 0
            for i in reversed(range(self.first_arcs[end], self.first_right_arcs[end])):
                arc = &arcs[i]
                lower = inside + arc.modifier * size
                through = arc.score + best_join(lower + arc.modifier, row + arc.modifier + 1, end - arc.modifier)
                arc.inside = through
                for k in range(1, arc.modifier + 1):
                    row[k] = max(row[k], through + lower[k])
            for i in range(self.first_inward_arcs[end], self.first_inward_arcs[end + 1]):
                arc = &arcs[self.inward_arcs[i]]
                if arc.head > end:
                    break
                k = 1 if arc.head == 0 and self.single_root else end - arc.head
                arc.inside = arc.score + best_join(inside + arc.head * (size + 1), row + arc.head + 1, k)
                rightward[count] = Rightward(arc.head, end, arc.inside)
                count += 1
            # The right halves that end here. One flat loop over the arcs has no branch to mispredict, and going
            # from the last modifier back, each modifier's own half is finished before it is used.
            for head in range(end):
                column[head] = IMPOSSIBLE
            for i in reversed(range(count)):
                head = rightward[i].head
                column[head] = max(column[head], rightward[i].inside + column[rightward[i].modifier])
            for head in range(end):
                inside[head * size + end] = column[head]

    cdef bint select(self, float threshold, Py_ssize_t most_splits) noexcept nogil:
        """Keep what is within `threshold` nats of the best tree; False if that is too much.

        A negative threshold keeps one best tree alone.
        """
        cdef int size = self.size, end, other, i
        cdef int limit = -1 if threshold < 0 else <int>min(threshold * UNITS, <float>(INT32_MAX // 2))
        self.cells.clear()
        self.splits.clear()
        self.order.clear()
        self.is_ambiguous = False
        # A row has the left halves, the bare word twice, and the right halves.
        self.half_cells.assign(size * (size + 1), -1)
        cdef const int32_t* half_cells = self.half_cells.data()
        for i in range(<int>self.arcs.size()):
            self.arcs[i].cell = -1
        self.reach_half(0, size - 1, RIGHT, 0)
        for end in reversed(range(size)):
            for other in range(end + 1):
                if half_cells[other * (size + 1) + end + RIGHT] >= 0:
                    self.expand_half(other, end, RIGHT, limit)
            for i in range(self.first_inward_arcs[end], self.first_inward_arcs[end + 1]):
                if self.arcs[self.inward_arcs[i]].head < end:
                    self.expand_arc(&self.arcs[self.inward_arcs[i]], limit)
            i = self.first_arcs[end]
            for other in range(1, end + 1):
                if half_cells[end * (size + 1) + other] >= 0:
                    self.expand_half(end, other, LEFT, limit)
                if i < self.first_right_arcs[end] and self.arcs[i].modifier == other:
                    self.expand_arc(&self.arcs[i], limit)
                    i += 1
            if <Py_ssize_t>self.splits.size() > most_splits:
                return False
        return True

    cdef inline int reach(self, int32_t* cell, int head, int end, int side, bint is_arc, int regret) noexcept nogil:
        if cell[0] < 0:
            cell[0] = self.cells.size()
            self.cells.push_back(Cell(head, end, side, is_arc, self.cells.empty(), 0, 0, regret))
        elif regret < self.cells[cell[0]].regret:
            self.cells[cell[0]].regret = regret
        return cell[0]

    cdef inline int reach_half(self, int head, int end, int side, int regret) noexcept nogil:
        return self.reach(&self.half_cells[head * (self.size + 1) + end + side], head, end, side, False, regret)

    cdef inline void add_split(self, int cell, int inner, int outer, bint is_best) noexcept nogil:
        cdef Cell* owner = &self.cells[cell]
        self.cells[outer].is_outer = True
        if owner.first_split == owner.last_split:
            owner.first_split = self.splits.size()
        else:
            self.is_ambiguous = True
        self.splits.push_back(Split(inner, outer))
        owner.last_split = self.splits.size()
        if is_best:
            self.splits[owner.last_split - 1] = self.splits[owner.first_split]
            self.splits[owner.first_split] = Split(inner, outer)

    cdef void expand_half(self, int head, int end, int side, int threshold) noexcept nogil:
        cdef int size = self.size, cell = self.half_cells[head * (size + 1) + end + side], i, behind, inner
        cdef int regret = self.cells[cell].regret, best = self.inside[head * size + end]
        cdef int first = self.first_right_arcs[head] if side == RIGHT else self.first_arcs[head]
        cdef int last = self.first_arcs[head + 1] if side == RIGHT else self.first_right_arcs[head]
        cdef Arc* arc
        self.order.push_back(cell)
        for i in range(first, last):
            arc = &self.arcs[i]
            if arc.modifier <= end if side == RIGHT else arc.modifier >= end:
                behind = best - arc.inside - self.inside[arc.modifier * size + end]
                if regret + behind <= max(threshold, 0):
                    inner = self.reach(&arc.cell, head, arc.modifier, side, True, regret + behind)
                    self.add_split(cell, inner, self.reach_half(arc.modifier, end, side, regret + behind), not behind)
                    if threshold < 0:
                        break

    cdef inline void expand_arc(self, const Arc* arc, int threshold) noexcept nogil:
        if arc.cell < 0:
            return
        cdef int start = min(arc.head, arc.modifier), end = max(arc.head, arc.modifier)
        cdef int regret = self.cells[arc.cell].regret, k, behind, left, right
        cdef const int32_t* lefts = &self.inside[start * self.size]
        cdef const int32_t* rights = &self.inside[end * self.size]
        self.order.push_back(arc.cell)
        for k in range(start, 1 if start == 0 and self.single_root else end):
            behind = arc.inside - arc.score - lefts[k] - rights[k + 1]
            if regret + behind <= max(threshold, 0):
                left = self.reach_half(start, k, RIGHT, regret + behind)
                right = self.reach_half(end, k + 1, LEFT, regret + behind)
                if arc.head == start:
                    self.add_split(arc.cell, left, right, not behind)
                else:
                    self.add_split(arc.cell, right, left, not behind)
                if threshold < 0:
                    break

    cdef void best_tree(self, int cell, int32_t* heads) noexcept nogil:
        """Write `heads[m - 1]` for the words under `cell`."""
        cdef const Cell* at = &self.cells[cell]
        if at.is_arc:
            heads[at.end - 1] = at.head
        if at.first_split != at.last_split:
            self.best_tree(self.splits[at.first_split].inner, heads)
            self.best_tree(self.splits[at.first_split].outer, heads)

    def surviving_arcs(
        self, const float[:, ::1] scores, float threshold, float floor, bint single_root, int most_heads=INT32_MAX
    ):
        """Prune one sentence. Returns the best tree's heads, and {(head, modifier): regret in nats}."""
        heads = np.empty(scores.shape[0] - 1, np.int32)
        cdef int32_t[::1] view = heads
        self.prepare(&scores[0, 0], scores.shape[0] - 1, floor, single_root, max(most_heads, 1))
        self.select(threshold, INT32_MAX)
        self.best_tree(0, &view[0])
        return heads, {(cell.head, cell.end): cell.regret / <double>UNITS for cell in self.cells if cell.is_arc}
