"""What the trees that survive pruning disagree on. Events that they all share cannot tell them apart."""

from lexparse.arcs._prune cimport Cell


cdef void find_ambiguity(Pruner pruner, const int32_t* tags, int width, vector[Standing]& standings) noexcept nogil:
    """Fill a standing for the root and for each word. `tags` has a row of `width` candidates for each word."""
    cdef int i, word
    cdef const Cell* cell
    standings.clear()
    standings.resize(pruner.size)
    cdef Standing* words = standings.data()
    for i in range(<int>pruner.cells.size()):
        cell = &pruner.cells[i]
        if cell.is_arc:
            words[cell.head].arc_counts[cell.side] += 1
            words[cell.end].head = cell.head
            words[cell.end].head_count += 1
    for i in range(1, pruner.size if width > 1 else 0):
        if tags[(i - 1) * width + 1] > 0:
            words[i].ambiguity = OWN_HEAD | DEPENDENTS  # a second tag bears on both
    for i in range(<int>pruner.cells.size()):
        cell = &pruner.cells[i]
        if cell.is_arc and words[cell.end].head_count > 1:
            words[cell.end].ambiguity |= OWN_HEAD
            words[cell.head].ambiguity |= DEPENDENTS
    # A word with several heads has marked them all, so from here on one head a word is enough.
    words[0].ambiguity |= SUBTREE
    for i in range(1, pruner.size):
        if words[i].ambiguity & DEPENDENTS:
            words[words[i].head].ambiguity |= DEPENDENTS_SUPERTAG
            word = i
            while not words[word].ambiguity & SUBTREE:
                words[word].ambiguity |= SUBTREE
                word = words[word].head
