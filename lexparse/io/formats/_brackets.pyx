"""Scanning bracketed trees into arrays, and writing the chart's trees as brackets.

A scanned node is a row of NODE, in preorder, with empty elements and the phrases that they empty left out.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memchr, memcmp
from libcpp.string cimport string
from libcpp.vector cimport vector

import numpy as np


cpdef enum:
    MAX_DEPTH = 2000


cpdef enum Fault:
    NONE, UNCLOSED, UNOPENED, OUTSIDE, NO_TAG, NO_CONTENT, NO_LABEL, TOO_DEEP


cdef struct Node:
    int32_t parent, label_start, label_end
    int32_t first_word, last_word  # it covers these, up to but not including the last
    int32_t line
    int32_t is_word


NODE = np.dtype(
    [(name, np.int32) for name in ("parent", "label_start", "label_end", "first_word", "last_word", "line", "is_word")]
)
cdef const char* ESCAPES = b"LRB(RRB)LSB[RSB]LCB{RCB}"


cdef inline int token_end(const uint8_t* text, int at) noexcept nogil:
    while text[at] > c' ' and text[at] != c'(' and text[at] != c')':
        at += 1
    return at


cdef inline void add_word(string& words, const char* word, int size) noexcept nogil:
    cdef int at = 0, escape
    while at < size:
        for escape in range(6 if word[at] == c'-' and at + 5 <= size and word[at + 4] == c'-' else 0):
            if not memcmp(word + at + 1, ESCAPES + 4 * escape, 3):
                words.push_back(ESCAPES[4 * escape + 3])
                at += 5
                break
        else:
            words.push_back(word[at])
            at += 1
    words.push_back(c'\n')


def scan(bytes source, int line):
    """`source` ends in a newline. Lines outside trees that start with < or *x* are markup, and are skipped.

    Returns (fault, the line where its tree began, its own line), the nodes, the words with a newline after
    each, and the lines of trees that held nothing but empty elements.
    """
    cdef const uint8_t* text = source
    cdef int size = len(source), at = 0, top = -1, depth = 0, word_count = 0, tree_line = line, end
    cdef bint has_content = False  # the open bracket, even if its content was left out
    cdef bint has_word = False
    cdef vector[Node] nodes
    cdef vector[int32_t] empty_lines
    cdef string words
    cdef Node* node
    cdef Fault fault = NONE
    if size and text[size - 1] != c'\n':
        raise ValueError("the text must end in a newline")
    with nogil:
        while at < size and fault == NONE:
            if text[at] <= c' ':
                line += text[at] == c'\n'
                at += 1
            elif text[at] == c'(':
                tree_line = tree_line if depth else line
                at, depth = at + 1, depth + 1
                while at < size - 1 and text[at] <= c' ':
                    line += text[at] == c'\n'
                    at += 1
                end = token_end(text, at)
                fault = NO_TAG if has_word else TOO_DEEP if depth > MAX_DEPTH else NO_LABEL if end == at and depth > 1 else NONE
                nodes.push_back(Node(top, at, end, word_count, word_count, line, False))
                top, at, has_content = nodes.size() - 1, end, False
            elif text[at] == c')':
                fault = UNOPENED if depth == 0 else NONE if has_content else NO_CONTENT
                if fault == NONE:
                    end, top = top, nodes[top].parent
                    nodes[end].last_word = word_count
                    if nodes[end].first_word == word_count:
                        nodes.resize(end)
                        if top < 0:
                            empty_lines.push_back(tree_line)
                    at, depth, has_word = at + 1, depth - 1, False
            elif depth == 0:
                if text[at] == c'<' or (at + 3 < size and not memcmp(text + at, b"*x*", 3)):
                    at = <const uint8_t*>memchr(text + at, c'\n', size - at) - text
                else:
                    fault, tree_line = OUTSIDE, line
            elif has_content:
                fault = NO_TAG
            else:
                node, end = &nodes[top], token_end(text, at)
                if node.label_end - node.label_start != 6 or memcmp(text + node.label_start, b"-NONE-", 6):
                    add_word(words, <const char*>text + at, end - at)
                    word_count += 1
                at, has_content, has_word, node.is_word = end, True, True, True
    if fault == NONE and depth:
        fault = UNCLOSED
    rows = np.frombuffer(PyBytes_FromStringAndSize(<char*>nodes.data(), nodes.size() * sizeof(Node)), NODE)
    return (fault, tree_line, line), rows, words, empty_lines


cdef struct Strings:
    const char* text
    const int32_t* bounds


cdef Strings unpacked(strings) except *:
    cdef const int32_t[::1] bounds = strings.bounds
    return Strings(<bytes>strings.text, &bounds[0])


cdef class Writer:
    """Entry i of the arrays is about word i of a batch. `labels` has a string for each node of the supertags."""

    cdef const int32_t[::1] heads, supertags, levels, form_ids, tag_ids, lowers
    cdef const uint8_t[::1] merges  # by node: its bracket is left out under a phrase with no other child
    cdef object storage
    cdef Strings forms, tags, labels
    cdef vector[int32_t] first_children, siblings
    cdef string text

    def __init__(self, analysis, forms, tags, labels, lowers, merges):
        self.heads, self.supertags, self.levels = analysis
        self.form_ids, self.tag_ids, self.lowers, self.merges = forms.ids, tags.ids, lowers, merges
        self.storage = forms, tags, labels
        self.forms, self.tags, self.labels = unpacked(forms.strings), unpacked(tags.strings), unpacked(labels)

    def write(self, const int32_t[::1] offsets, bytes top):
        """A line for each sentence."""
        cdef string opening = b"(" + top
        cdef int sentence, first, word, head
        self.text.clear()
        with nogil:
            for sentence in range(offsets.shape[0] - 1):
                first = offsets[sentence]
                self.first_children.assign(offsets[sentence + 1] - first + 1, 0)
                self.siblings.resize(self.first_children.size())
                for word in reversed(range(1, <int>self.first_children.size())):
                    head = self.heads[first + word - 1]
                    self.siblings[word], self.first_children[head] = self.first_children[head], word
                self.text.append(opening)
                word = self.first_children[0]
                while word:
                    self.add_phrase(first - 1, word, self.supertags[first + word - 1], False)
                    word = self.siblings[word]
                self.text.append(b")\n")
        return self.text

    cdef inline void add(self, Strings strings, int index) noexcept nogil:
        self.text.append(strings.text + strings.bounds[index], strings.bounds[index + 1] - strings.bounds[index])

    cdef void add_phrase(self, int base, int word, int node, bint is_only_child) noexcept nogil:
        """A phrase whose label is empty has no bracket of its own."""
        cdef int level = 0, lower = node, child = self.first_children[word]
        cdef bint has_dependents = False
        while self.lowers[lower] >= 0:
            level, lower = level + 1, self.lowers[lower]
        if level == 0:
            self.text.append(b" (")
            self.add(self.tags, self.tag_ids[base + word])
            self.text.push_back(c' ')
            self.add(self.forms, self.form_ids[base + word])
            self.text.push_back(c')')
            return
        cdef bint is_shown = self.labels.bounds[node + 1] > self.labels.bounds[node]
        is_shown &= not (is_only_child and self.merges[node])
        if is_shown:
            self.text.append(b" (")
            self.add(self.labels, node)
        while child:
            has_dependents |= self.levels[base + child] == level
            child = self.siblings[child]
        child = self.first_children[word]
        while child and child < word:
            if self.levels[base + child] == level:
                self.add_phrase(base, child, self.supertags[base + child], False)
            child = self.siblings[child]
        self.add_phrase(base, word, self.lowers[node], not has_dependents)
        while child:
            if self.levels[base + child] == level:
                self.add_phrase(base, child, self.supertags[base + child], False)
            child = self.siblings[child]
        if is_shown:
            self.text.push_back(c')')
