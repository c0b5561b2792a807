"""LEXICALIZE of Schmid and Rooth (2001): split each node of a forest by its lexical head.

    node(parent, h) <- step, node(head child, h), node(other child, d)        with d attached to h

A head is a position with a lemma. Head 0 is that of the start symbol's parent, and head 1 that of an
empty phrase. Steps are binary, so an edge multiplies by two children's heads, however long its rule.
"""

from cython.operator cimport dereference
from libc.stdint cimport int32_t, uint64_t
from libcpp.pair cimport pair
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from lexparse.search._forest cimport Edge, Forest


cpdef enum:
    START_HEAD = 0
    EMPTY_HEAD = 1
    # Which child of a step is its head.
    LEFT_HEAD = 0
    RIGHT_HEAD = 1
    NO_HEAD = 2  # the step above the start symbol


cdef struct Variant:
    int32_t head, node


cdef inline int numbered(unordered_map[uint64_t, int32_t]& numbers, uint64_t high, int low) noexcept nogil:
    cdef pair[uint64_t, int32_t] entry = pair[uint64_t, int32_t](high << 32 | <uint64_t>(low + 1), numbers.size())
    return dereference(numbers.insert(entry).first).second


def lexicalize(Forest plain, const int32_t[::1] head_sides, const int32_t[::1] lemmas, size_t most_edges):
    """Split a forest's nodes by their head words.

    Returns the new forest, or None past `most_edges`, and each head's (position, lemma or -1 for the word itself).
    `lemmas[step]` is the lemma that a step gives the word that is its head child, or -1.
    """
    cdef Forest forest = Forest()
    cdef vector[vector[Variant]] variants = vector[vector[Variant]](plain.node_count + 1)
    cdef unordered_map[uint64_t, int32_t] nodes, head_ids
    cdef vector[pair[int32_t, int32_t]] heads = [(0, -1), (-1, -1)]
    cdef Variant left, right
    cdef Edge edge
    cdef int side, head, dependent, position, lemma, node, root = -1
    cdef size_t i
    variants[0].push_back(Variant(EMPTY_HEAD, -1))
    with nogil:
        for i in range(plain.edges.size()):
            edge = plain.edges[i]
            side = head_sides[edge.step] if edge.step >= 0 else LEFT_HEAD
            for left in variants[edge.left + 1]:
                for right in variants[edge.right + 1]:
                    head = left.head if side == LEFT_HEAD else right.head if side == RIGHT_HEAD else START_HEAD
                    dependent = right.head if side == LEFT_HEAD else left.head
                    if edge.step < 0 or lemmas[edge.step] >= 0:
                        position = edge.governor if edge.step < 0 else heads[head].first
                        lemma = -1 if edge.step < 0 else lemmas[edge.step]
                        head = 2 + numbered(head_ids, position, lemma)
                        if head == <int>heads.size():
                            heads.push_back(pair[int32_t, int32_t](position, lemma))
                    node = numbered(nodes, edge.parent, head)
                    if node == forest.node_count:
                        forest.node_count += 1
                        variants[edge.parent + 1].push_back(Variant(head, node))
                    dependent = dependent if dependent != EMPTY_HEAD else -1
                    forest.edges.push_back(Edge(node, left.node, right.node, dependent, head, edge.step, edge.weight))
            if forest.edges.size() > most_edges:
                break
        else:
            forest.trim(variants[plain.root + 1][0].node)
    return forest if forest.edges.size() <= most_edges else None, heads
