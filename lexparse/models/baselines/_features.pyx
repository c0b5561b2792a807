"""Feature templates, run on one sentence at a time. `templates.py` compiles them.

Position 0 is the root, 1 to n the words, and n + 1 nowhere. `table[position, attribute]` holds hashed values.

    places[p]    = (an earlier place, Link); the first BASES places are set by the parser
    atoms[a]     = (Kind, place, attribute or side or Measure, second place, second attribute)
    templates[t] = MOST_ATOMS atoms, padded with len(atoms); those from `plain_count` on hold BETWEEN

A feature's row is a hash of the template's number and the sum of its atoms' hashes. One that holds BETWEEN
fires once for each part of speech between the two measured words. Model files depend on these exact hashes.
"""

cimport cython
from libc.string cimport memcpy

from lexparse.util._keymap cimport prefetch, scramble

cdef uint64_t ODD = 0xD6E8FEB86659FD93ULL


cdef inline uint64_t hashed(uint64_t value, uint64_t salt) noexcept nogil:
    value = (value ^ (salt + 1) * 0x9E3779B97F4A7C15ULL) * ODD
    return value ^ value >> 29


cdef inline int distance_class(int gap) noexcept nogil:
    return gap if gap < 4 else 4 if gap < 6 else 5 if gap < 9 else 6 if gap < 15 else 7


@cython.final
cdef class Features:
    def __init__(self, program, Linear model, const uint64_t[:, ::1] words, const uint8_t[::1] classes):
        self.places, self.atoms, self.templates = program.places, program.atoms, program.templates
        self.plain_count, self.model, self.words, self.word_classes = program.plain_count, model, words, classes
        self.width = words.shape[1]
        if self.width != len(program.attributes) or words.shape[0] != classes.shape[0]:
            raise ValueError("the words do not fit the templates")
        self.values.resize(self.atoms.shape[0] + 1)
        self.positions.resize(self.places.shape[0])

    cdef void load(self, int first, int length, float dropout) noexcept nogil:
        """Load one sentence's attributes. In training, each template is left out with the probability `dropout`."""
        cdef int word, nowhere = length + 1, verb = nowhere, template
        self.length = length
        self.table.assign((length + 2) * self.width, 0)
        memcpy(&self.table[self.width], &self.words[first, 0], length * self.width * sizeof(uint64_t))
        for word in range(self.width):
            self.table[nowhere * self.width + word] = ~0ULL
        self.classes.assign(length + 2, IS_VERB - 1)
        memcpy(&self.classes[1], &self.word_classes[first], length)
        self.surroundings.resize(length + 2)
        for word in range(length + 1):
            self.surroundings[word].links[:] = [word - 1 if word else nowhere, word + 1, verb, 0]
            verb = word if self.classes[word] & IS_VERB else verb
        verb = nowhere
        for word in reversed(range(length + 1)):
            self.surroundings[word].links[VERB_AFTER - PREVIOUS] = verb
            verb = word if self.classes[word] & IS_VERB else verb
        self.surroundings[nowhere].links[:] = [nowhere, nowhere, nowhere, nowhere]
        self.active.clear()
        self.active_plain = 0
        for template in range(self.templates.shape[0]):
            if not (dropout and self.model.chance(dropout)):
                self.active.push_back(template)
                self.active_plain += template < self.plain_count
        for word in range(BASES):
            self.positions[word] = nowhere

    cdef void clear(self, Node* nodes) noexcept nogil:
        """Make a tree without arcs."""
        cdef int word, link
        for word in range(self.length + 2):
            for link in range(PREVIOUS):
                nodes[word].links[link] = self.length + 1
            nodes[word].valency[0] = nodes[word].valency[1] = 0
            nodes[word].order = word

    cdef void measure(self, int one, int other) noexcept nogil:
        cdef const uint8_t* classes = self.classes.data()
        cdef int verbs = 0, commas = 0, like_one = 0, like_other = 0, count = 0, word
        cdef uint64_t seen = 0
        for word in range(min(one, other) + 1, max(one, other)):
            verbs += classes[word] >> 6 & 1
            commas += classes[word] >> 7
            like_one += classes[word] == classes[one]
            like_other += classes[word] == classes[other]
            self.between[count] = classes[word] & 63
            count += not seen >> (classes[word] & 63) & 1
            seen |= 1ULL << (classes[word] & 63)
        self.measures[:] = [
            one < other, 2 * distance_class(max(one - other, other - one)) + (one < other),
            min(verbs, 2), min(commas, 3), min(like_one, 2), min(like_other, 2),
        ]
        self.between_count = count

    cdef int most_rows(self) noexcept nogil:
        return self.plain_count + 64 * (self.templates.shape[0] - self.plain_count)

    cdef int extract(self, const Node* nodes, uint32_t* rows) noexcept nogil:
        """Write the row of each feature, and return how many there are."""
        cdef int32_t* positions = self.positions.data()
        cdef uint64_t* values = self.values.data()
        cdef const uint64_t* table = self.table.data()
        cdef const int32_t* entry
        cdef const int32_t* active = self.active.data()
        cdef const float* weights = self.model.weights
        cdef int i, k, count = self.active_plain, width = self.width, shift = self.model.shift
        cdef uint64_t value
        for i in range(BASES, self.places.shape[0]):
            entry = &self.places[i, 0]
            if entry[1] < PREVIOUS:
                positions[i] = nodes[positions[entry[0]]].links[entry[1]]
            else:
                positions[i] = self.surroundings[positions[entry[0]]].links[entry[1] - PREVIOUS]
        for i in range(self.atoms.shape[0]):
            entry = &self.atoms[i, 0]
            if entry[0] == ATTRIBUTE:
                value = table[positions[entry[1]] * width + entry[2]]
            elif entry[0] == EQUALITY:
                value = table[positions[entry[1]] * width + entry[2]] == table[positions[entry[3]] * width + entry[4]]
            elif entry[0] == VALENCY:
                value = nodes[positions[entry[1]]].valency[entry[2]]
            else:
                value = self.measures[entry[2]] if entry[2] < BETWEEN else 0
            values[i] = hashed(value, i)
        for i in range(<int>self.active.size()):
            entry, value = &self.templates[active[i], 0], active[i]
            for k in range(MOST_ATOMS):
                value += values[entry[k]]
            if i < self.active_plain:
                rows[i] = scramble(value) >> shift
                prefetch(weights + rows[i], 1)
                continue
            for k in range(self.between_count):
                rows[count] = scramble(value + (self.between[k] + 1) * ODD) >> shift
                count += 1
        return count

    def rows(self, int first, int length, heads, bases):
        """List the features' rows at the positions `bases`, for tests. In `heads`, None is a word not yet attached."""
        cdef vector[Node] nodes = vector[Node](length + 2)
        cdef vector[uint32_t] rows = vector[uint32_t](self.most_rows() + 1)
        self.load(first, length, 0)
        self.clear(nodes.data())
        arcs = [(head, word) for word, head in enumerate(heads, 1) if head is not None]
        for _, head, word in sorted([(abs(head - word), head, word) for head, word in arcs]):
            attach(nodes.data(), head, word)
        for base, position in enumerate(bases):
            self.positions[base] = position
        self.measure(bases[0], bases[1])
        return [rows[i] for i in range(self.extract(nodes.data(), rows.data()))]
