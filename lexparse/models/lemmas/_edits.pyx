"""Finding and applying the edit rule of each word.

A rule is a row (casing, letters to cut in front, letters to cut behind), and two strings to add, which
lie in turn in `affixes`. The first of a word's CONTEXTS that has a rule which fits decides. Where there
is a `Ranker`, it takes the place of the contexts that look at endings.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy
from libcpp.vector cimport vector

from lexparse.util._keymap cimport KeyMap, find, prefetch, scramble
from lexparse.trees._spelling cimport decode, write_letter
from lexparse.models.lemmas._ranking cimport Candidate, Ranker, Word, cased

import numpy as np

from lexparse.trees._spelling import Part


cpdef enum:
    WORD_CONTEXTS = 4  # the dictionary
    SUFFIX_CONTEXTS = 6  # five letters down to none, with the full tag; then the same with its main class
    CONTEXTS = 16

cdef enum:
    AHEAD = 8  # words whose entries are on their way from memory

cdef int WORD = Part.WORD, SUFFIX = Part.SUFFIX


cdef inline uint64_t context(
    int number, const uint64_t* keys, uint64_t form_class, uint64_t tag, uint64_t main
) noexcept nogil:
    """Model files depend on this exact function."""
    cdef uint64_t spelling = keys[WORD], rest
    cdef int letters = SUFFIX_CONTEXTS - 1 - (number - WORD_CONTEXTS) % SUFFIX_CONTEXTS
    if number < WORD_CONTEXTS:
        rest = tag << 8 | form_class if number == 0 else tag if number == 1 else main if number == 2 else form_class
    else:
        spelling = keys[SUFFIX + letters - 1] if letters else 0
        rest = (tag if number < WORD_CONTEXTS + SUFFIX_CONTEXTS else main) << 8 | form_class
    return spelling ^ ((rest << 8 | number) + 1) * 0xD6E8FEB86659FD93ULL


def contexts(const uint64_t[:, ::1] keys, const uint8_t[::1] form_classes, const int32_t[::1] tags, const int32_t[::1] mains):
    """[word, CONTEXTS], most specific first."""
    result = np.empty((keys.shape[0], CONTEXTS), np.uint64)
    cdef uint64_t[:, ::1] rows = result
    cdef int word, number
    for word in range(keys.shape[0]):
        for number in range(CONTEXTS):
            rows[word, number] = context(number, &keys[word, 0], form_classes[word], tags[word], mains[word])
    return result


cdef int without_loose_spaces(uint8_t* lemma, int size) noexcept nogil:
    """A cut in a word with spaces may leave one where CoNLL-U allows none. Returns the new size."""
    cdef int kept = 0, i
    for i in range(size):
        if lemma[i] != c' ' or (kept and lemma[kept - 1] != c' '):
            lemma[kept] = lemma[i]
            kept += 1
    if not kept:
        lemma[0] = c'_'
        return 1
    return kept - (lemma[kept - 1] == c' ')


def lemmatize(
    KeyMap table, const int32_t[:, ::1] rules, affixes, forms, const int32_t[::1] tags, const int32_t[::1] mains,
    Ranker ranker=None,
):
    """The distinct lemmas as text and bounds, and each word's; a word whose tag is negative gets -1."""
    cdef const uint8_t[::1] text = forms.text
    cdef const char* affix_text = affixes.text
    cdef const int32_t[::1] affix_bounds = affixes.bounds, form_ids = forms.ids
    cdef const int32_t[:, ::1] spans = forms.spans
    cdef const uint64_t[:, ::1] keys = forms.keys
    cdef const uint8_t[::1] form_classes = forms.form_classes
    id_array, bound_array = np.full(tags.shape[0], -1, np.int32), np.zeros(tags.shape[0] + 1, np.int32)
    cdef int32_t[::1] ids = id_array, bounds = bound_array
    cdef int32_t[::1] latest = np.full(spans.shape[0], -1, np.int32)  # the word that last had this form
    cdef vector[uint32_t] letters
    cdef vector[uint8_t] lemmas
    cdef const int32_t* added
    cdef uint8_t* begin
    cdef uint8_t* out
    cdef vector[Candidate] candidates
    cdef Candidate chosen
    cdef int context_count = CONTEXTS if ranker is None else WORD_CONTEXTS
    cdef int word, form, size, number, rule, kept, coming, tag, count = 0, i
    cdef uint64_t key
    with nogil:
        for word in range(tags.shape[0]):
            coming = min(word + AHEAD, <int>tags.shape[0] - 1)
            form, tag = form_ids[coming], tags[coming]
            if tag >= 0 and latest[form] < 0:
                for number in range(WORD_CONTEXTS):
                    key = context(number, &keys[form, 0], form_classes[form], tag, mains[tag])
                    prefetch(&table.table.slots[scramble(key) >> table.table.shift], 1)
            form = form_ids[word]
            if tags[word] < 0:
                continue
            if latest[form] >= 0 and tags[latest[form]] == tags[word]:
                ids[word] = ids[latest[form]]
                continue
            letters.resize(max(<int>letters.size(), spans[form, 1] - spans[form, 0]))
            size = decode(&text[spans[form, 0]], spans[form, 1] - spans[form, 0], letters.data())
            for number in range(context_count):
                rule = find(&table.table, context(number, &keys[form, 0], form_classes[form], tags[word], mains[tags[word]]))
                if rule >= 0:
                    kept = size - rules[rule, 1] - rules[rule, 2]
                    if kept > 0 or (kept == 0 and affix_bounds[2 * rule + 2] > affix_bounds[2 * rule]):
                        chosen.rule, chosen.casing, chosen.cut_back = rule, rules[rule, 0], rules[rule, 2]
                        break
            else:
                chosen.rule, chosen.casing, chosen.cut_back = 0, rules[0, 0], 0
                if context_count == WORD_CONTEXTS:
                    chosen = ranker.best(Word(letters.data(), size, tags[word], mains[tags[word]], form_classes[form]), candidates)
            added = &affix_bounds[2 * chosen.rule]
            lemmas.resize(max(<int>lemmas.size(), bounds[count] + 4 * size + 1 + added[2] - added[0]))
            begin = out = lemmas.data() + bounds[count]
            memcpy(out, affix_text + added[0], added[1] - added[0])
            out += added[1] - added[0]
            for i in range(rules[chosen.rule, 1], size - chosen.cut_back):
                out += write_letter(cased(letters[i], chosen.casing, i), out)
            memcpy(out, affix_text + added[1], added[2] - added[1])
            ids[word], latest[form] = count, word
            count += 1
            bounds[count] = bounds[count - 1] + without_loose_spaces(begin, out + added[2] - added[1] - begin)
    return PyBytes_FromStringAndSize(<char*>lemmas.data(), bounds[count]), bound_array[: count + 1], id_array
