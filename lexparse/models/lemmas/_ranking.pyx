"""The lemma of a word that training never saw: a linear model ranks candidates (after Müller et al. 2015).

Candidates come from the rules that training saw with one of the word's endings and its part of speech, and from each
plain cut that leaves a known lemma; a word with capitals has each in several casings. `endings` maps the key of an ending and a
part of speech to a list, `rules[starts[list]:starts[list + 1]]`, whose `fronts` are the keys of what they cut in front.
`lexicon` counts the forms of each lemma, and of each lemma with a part of speech. Model files depend on these exact hashes.
"""

cimport cython
from libc.math cimport INFINITY

from lexparse.trees._spelling cimport LOWER, UPPER, decode, read_letter
from lexparse.util._keymap cimport find, prefetch, scramble


cdef enum:
    FEATURES = 16
    WITH_TAG = 4  # the first so many features need the tag to be right
    LONGEST_ENDING = 24


cdef inline uint64_t mix(uint64_t key, uint64_t value) noexcept nogil:
    key = (key * 0x9E3779B97F4A7C15ULL + value + 1) * 0xD6E8FEB86659FD93ULL
    return key ^ key >> 32


cdef inline uint64_t with_main(uint64_t key, uint64_t main) noexcept nogil:
    return mix(key, main + 0x110000)


cdef inline uint64_t magnitude(int count) noexcept nogil:
    return 0 if count < 1 else 1 if count == 1 else 2 if count < 4 else 3


def string_key(str letters, int main=-1):
    """Return the kernel's key of a lemma, of what is cut in front, or of an ending spelled backwards."""
    cdef uint64_t key = 0
    cdef Py_UCS4 letter
    for letter in letters:
        key = mix(key, <uint32_t>letter)
    return key if main < 0 else with_main(key, main)


@cython.final
cdef class Ranker:
    def __init__(self, Linear model, KeyMap endings, starts, rules, fronts, KeyMap lexicon, edits, affixes, int longest_rule):
        """With a `longest_rule` of 0 or more, the candidates are only those of the rules, which cut at most so much."""
        self.tries_plain_cuts = longest_rule < 0
        self.longest_cut = LONGEST_ENDING - 1 if self.tries_plain_cuts else longest_rule
        self.model, self.endings, self.lexicon, self.edits = model, endings, lexicon, edits
        self.starts, self.rules, self.fronts = starts, rules, fronts
        self.affix_text, self.affix_bounds = affixes
        self.affixes = self.affix_text

    cdef void add_affix(self, int affix, Candidate* candidate) noexcept nogil:
        cdef int32_t at = self.affix_bounds[affix], end = self.affix_bounds[affix + 1]
        cdef uint32_t letter
        while at < end:
            letter = read_letter(self.affixes, end, &at)
            candidate.lemma, candidate.tail = mix(candidate.lemma, letter), candidate.tail << 16 | letter & 0xFFFF

    cdef Candidate candidate(self, Word word, int rule, int casing, int cut_back, uint64_t ending) noexcept nogil:
        cdef Candidate candidate = Candidate(rule, <int>KEPT if word.form_class == LOWER else casing, cut_back, ending, 0, 0)
        cdef uint32_t letter
        cdef int i
        self.add_affix(2 * rule, &candidate)
        for i in range(self.edits[rule, 1], word.size - cut_back):
            letter = cased(word.letters[i], candidate.casing, i)
            candidate.lemma, candidate.tail = mix(candidate.lemma, letter), candidate.tail << 16 | letter & 0xFFFF
        self.add_affix(2 * rule + 1, &candidate)
        return candidate

    cdef void gather(self, Word word, vector[Candidate]& candidates) noexcept nogil:
        cdef int casings = 1 if word.form_class == LOWER else 3 if word.form_class == UPPER else 2
        cdef int cut_back, listed, at, rule, casing, i
        cdef uint64_t ending = 0, front
        cdef bint has_plain_cut
        cdef Candidate plain
        candidates.clear()
        for cut_back in range(min(max(word.size, 1), self.longest_cut + 1)):
            if cut_back:
                ending = mix(ending, lower(word.letters[word.size - cut_back]))
            listed, has_plain_cut = find(&self.endings.table, with_main(ending, word.main)), False
            if listed >= 0:
                for at in range(self.starts[listed], self.starts[listed + 1]):
                    rule, front = self.rules[at], 0
                    if self.edits[rule, 1] + cut_back >= word.size:
                        continue
                    for i in range(self.edits[rule, 1]):
                        front = mix(front, lower(word.letters[i]))
                    if front == self.fronts[at]:
                        has_plain_cut |= rule == 0
                        for casing in range(casings):
                            candidates.push_back(self.candidate(word, rule, casing, cut_back, ending))
            if not has_plain_cut and (self.tries_plain_cuts or not cut_back):
                for casing in range(casings):
                    plain = self.candidate(word, 0, casing, cut_back, ending)
                    if not cut_back or find(&self.lexicon.table, plain.lemma) >= 0:
                        candidates.push_back(plain)

    cdef void rows_of(self, Word word, Candidate candidate, bint is_own, uint32_t* rows) noexcept nogil:
        """In training a word's own lemma is counted without that word, as if it were new."""
        cdef int cut = word.size - candidate.cut_back, i
        cdef uint64_t known = magnitude(find(&self.lexicon.table, candidate.lemma) - is_own)
        cdef uint64_t fitting = magnitude(find(&self.lexicon.table, with_main(candidate.lemma, word.main)) - is_own) if known else 0
        cdef uint64_t edit = mix(candidate.ending, candidate.rule), tail = candidate.tail, joint = candidate.rule
        for i in range(cut, min(cut + 2, word.size)):
            joint = mix(joint, lower(word.letters[i]))
        cdef uint64_t[FEATURES] keys = [
            mix(edit, word.tag), mix(mix(candidate.rule, candidate.cut_back), word.tag), mix(joint, word.tag),
            mix(tail & 0xFFFFFFFFULL, word.tag),
            edit, mix(edit, word.main), mix(edit, tail & 0xFFFFFFFFULL), mix(edit, tail & 0xFFFFFFFFFFFFULL),
            mix(joint, tail & 0xFFFF), mix(tail & 0xFFFFFFFFFFFFULL, word.main), mix(tail, 0),
            (known << 8 | fitting) << 8 | word.form_class, (known << 8 | min(cut, 7)) << 8 | (fitting > 0),
            (known << 8 | min(candidate.cut_back, 9)) << 32 | word.main,
            ((candidate.casing << 8 | word.form_class) << 8 | (known > 0)) << 32 | word.main,
            mix(candidate.lemma if known else 0, 0),
        ]
        for i in range(FEATURES):
            rows[i] = scramble(mix(keys[i], i)) >> self.model.shift

    cdef Candidate best(self, Word word, vector[Candidate]& candidates) noexcept nogil:
        cdef uint32_t[FEATURES] rows
        cdef float score, most = -INFINITY
        cdef int best = 0, i, k
        self.gather(word, candidates)
        if candidates.size() > 1:
            for i in range(<int>candidates.size()):
                prefetch(&self.lexicon.table.slots[scramble(candidates[i].lemma) >> self.lexicon.table.shift], 1)
            for i in range(<int>candidates.size()):
                self.rows_of(word, candidates[i], False, rows)
                score = 0
                for k in range(FEATURES):
                    score += self.model.weights[rows[k]]
                if score > most:
                    best, most = i, score
        return candidates[best]

    def learn(self, forms, const int32_t[::1] words, tag_array, main_array, lemma_array, float dropout):
        """One pass over the `words`, each with a tag, its part of speech and the key of its lemma."""
        cdef const uint8_t[::1] text = forms.text, form_classes = forms.form_classes
        cdef const int32_t[:, ::1] spans = forms.spans
        cdef const int32_t[::1] tags = tag_array, mains = main_array
        cdef const uint64_t[::1] lemmas = lemma_array
        cdef vector[uint32_t] letters
        cdef vector[Candidate] candidates
        cdef uint32_t[FEATURES] rows
        cdef bint[FEATURES] is_kept
        cdef int[2] best  # among the wrong ones, and among the right ones
        cdef float[2] most
        cdef float score
        cdef bint is_right, has_tag
        cdef int number, at, i, k
        cdef Word word
        with nogil:
            for number in range(words.shape[0]):
                at = words[number]
                letters.resize(spans[at, 1] - spans[at, 0] + 1)
                word = Word(letters.data(), 0, tags[at], mains[at], form_classes[at])
                word.size = decode(&text[spans[at, 0]], spans[at, 1] - spans[at, 0], letters.data())
                self.gather(word, candidates)
                has_tag = not self.model.chance(dropout)
                for k in range(FEATURES):
                    is_kept[k] = (has_tag or k >= WITH_TAG) and not self.model.chance(dropout)
                best[0] = best[1] = -1
                for i in range(<int>candidates.size()):
                    is_right, score = candidates[i].lemma == lemmas[at], 0
                    self.rows_of(word, candidates[i], is_right, rows)
                    for k in range(FEATURES):
                        score += is_kept[k] * self.model.weights[rows[k]]
                    if best[is_right] < 0 or score > most[is_right]:
                        best[is_right], most[is_right] = i, score
                if best[0] < 0 or best[1] < 0:
                    continue
                for i in range(2):
                    self.rows_of(word, candidates[best[i]], i, rows)
                    for k in range(FEATURES):
                        if is_kept[k]:
                            self.model.propose(rows[k], 2 * i - 1)
                self.model.update(1 + most[0] - most[1])
