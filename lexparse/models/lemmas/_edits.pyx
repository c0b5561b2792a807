"""Finding and applying the edit rule of each word.

A rule is a row (casing, letters to cut in front, letters to cut behind), and two strings to add, which
lie in turn in `affixes`. The first of a word's CONTEXTS that has a rule which fits decides. Where there
is a `Ranker`, it takes the place of the contexts that look at endings.

What was chosen for a form and a tag is remembered across batches, in a direct-mapped cache of fixed size that all
threads share. An entry is one 64-bit word, so it is read and written whole without a lock:

    fingerprint of the form's bytes and its tag (40 bits) | rule (16) | cut behind (5) | casing (2) | is simple (1)

Most edits are *simple*: cut bytes behind, add the rule's suffix, and change the case of the first byte if `casing` is 1.
Those are made without a branch, by copying SHORT bytes at a time and moving on by as many as count.
"""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy
from libcpp.atomic cimport atomic, memory_order_relaxed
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
    CHOICE_BITS = 24  # of a cache entry
    SHORT = 16  # bytes
    AHEAD = 12  # forms whose bytes are on their way from memory

cdef int WORD = Part.WORD, SUFFIX = Part.SUFFIX
cdef const char* MASKS = b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0"


cdef struct Pair:
    int32_t form, tag


cdef struct Lookup:
    uint64_t key, entry  # a pair's key, and what its slot of the cache held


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


cdef inline uint64_t exact_key(
    const uint8_t* form, int size, const uint8_t* text_end, uint64_t tag, const uint64_t* word_key
) noexcept nogil:
    """Hash a form's bytes with a tag. Unlike the word's key, this tells capitals apart."""
    cdef uint64_t[2] halves, masks
    cdef uint64_t key = (tag << 32 | size) * 0xD6E8FEB86659FD93ULL, bits = 0
    while size > 0:
        if form + SHORT <= text_end:
            memcpy(halves, form, SHORT)
        else:
            halves[0] = halves[1] = 0
            memcpy(halves, form, size)
        memcpy(masks, MASKS + SHORT - min(size, <int>SHORT), SHORT)
        key = scramble(scramble(key ^ halves[0] & masks[0]) ^ halves[1] & masks[1])
        bits |= halves[0] & masks[0] | halves[1] & masks[1]
        form, size = form + SHORT, size - SHORT
    if bits & 0x8080808080808080ULL:  # only beyond ASCII can the same bytes be read with different keys
        key ^= word_key[0]
    return scramble(key)


cdef inline bint is_found(Lookup lookup) noexcept nogil:
    return (lookup.entry ^ (lookup.key | 1) << CHOICE_BITS) >> CHOICE_BITS == 0


cdef int list_pairs(
    const int32_t* forms, const int32_t* tags, int words, int form_count, vector[Pair]& pairs, int32_t* ids
) noexcept nogil:
    """List a pair whenever a form has another tag than the last time, and give each word its pair's number.

    No branch depends on the words, since none could be predicted.
    """
    cdef vector[int32_t] latest  # [form, (tag, pair)]
    cdef int count = 0, word, form, tag, is_new, number
    latest.resize(2 * form_count, -1)
    pairs.resize(words + 1)
    for word in range(words):
        form, tag = forms[word], tags[word]
        is_new = (latest[2 * form] != tag) & (tag >= 0)
        number = latest[2 * form + 1] + is_new * (count - latest[2 * form + 1])
        pairs[count].form, pairs[count].tag = form, tag
        latest[2 * form] += is_new * (tag - latest[2 * form])
        latest[2 * form + 1] = number
        ids[word] = number | -(tag < 0)
        count += is_new
    return count


@cython.final
cdef class Editor:
    """Turns forms into lemmas. `codes` is [full tag, (the number that the table knows it by, its main class)]."""

    cdef KeyMap table
    cdef Ranker ranker
    cdef const int32_t[:, ::1] rules, codes
    cdef const int32_t[::1] affix_bounds
    cdef bytes affix_text
    cdef const char* affixes
    cdef uint64_t[::1] cache
    cdef int cache_shift, context_count

    def __init__(self, KeyMap table, rules, affixes, codes, Ranker ranker, int cache_bits):
        self.table, self.rules, self.codes, self.ranker = table, rules, codes, ranker
        self.affix_text, self.affix_bounds = affixes.text + bytes(SHORT), affixes.bounds
        self.affixes = self.affix_text
        self.cache, self.cache_shift = np.zeros(1 << cache_bits, np.uint64), 64 - cache_bits
        self.context_count = CONTEXTS if ranker is None else WORD_CONTEXTS

    cdef inline atomic[uint64_t]* slot(self, uint64_t key) noexcept nogil:
        return <atomic[uint64_t]*>&self.cache[key >> self.cache_shift]

    cdef Candidate choose(self, Word word, const uint64_t* keys, vector[Candidate]& candidates) noexcept nogil:
        cdef int number, rule, kept
        for number in range(self.context_count):
            rule = find(&self.table.table, context(number, keys, word.form_class, word.tag, word.main))
            if rule >= 0:
                kept = word.size - self.rules[rule, 1] - self.rules[rule, 2]
                if kept > 0 or (kept == 0 and self.affix_bounds[2 * rule + 2] > self.affix_bounds[2 * rule]):
                    return Candidate(rule, self.rules[rule, 0], self.rules[rule, 2], 0, 0, 0)
        if self.context_count == WORD_CONTEXTS:
            return self.ranker.best(word, candidates)
        return Candidate(0, self.rules[0, 0], 0, 0, 0, 0)

    cdef int write(self, const uint32_t* letters, int size, Candidate chosen, vector[uint8_t]& lemmas, int at) noexcept nogil:
        """Put the lemma into `lemmas` from `at` on, and return its number of bytes."""
        cdef const int32_t* added = &self.affix_bounds[2 * chosen.rule]
        cdef size_t room = at + 4 * size + 1 + added[2] - added[0]
        cdef int i
        if lemmas.size() < room:
            lemmas.resize(2 * room)
        cdef uint8_t* begin = lemmas.data() + at
        cdef uint8_t* out = begin
        for i in range(added[0], added[1]):
            out[i - added[0]] = self.affixes[i]
        out += added[1] - added[0]
        for i in range(self.rules[chosen.rule, 1], size - chosen.cut_back):
            out += write_letter(cased(letters[i], chosen.casing, i), out)
        for i in range(added[1], added[2]):
            out[i - added[1]] = self.affixes[i]
        return without_loose_spaces(begin, out + added[2] - added[1] - begin)

    cdef void remember(
        self, uint64_t key, Candidate chosen, const uint8_t* form, int size, const uint8_t* lemma, int lemma_size
    ) noexcept nogil:
        """Put a choice into the cache, as a simple edit if that makes the same lemma."""
        cdef const int32_t* suffix = &self.affix_bounds[2 * chosen.rule + 1]
        cdef int added = suffix[1] - suffix[0], kept = lemma_size - added
        cdef int change = form[0] ^ lemma[0] if kept > 0 else 0
        cdef bint is_simple = (
            0 <= kept <= size <= SHORT and added <= SHORT and change in (0, 0x20)
            and (kept < 2 or not memcmp(form + 1, lemma + 1, kept - 1))
            and not memcmp(lemma + kept, self.affixes + suffix[0], added)
        )
        cdef uint64_t cut = size - kept if is_simple else chosen.cut_back, casing = change >> 5 if is_simple else chosen.casing
        if chosen.rule <= 0xFFFF and cut < 32 and casing < 4:
            self.slot(key).store((key | 1) << CHOICE_BITS | chosen.rule << 8 | cut << 3 | casing << 1 | is_simple, memory_order_relaxed)

    def lemmatize(self, forms, const int32_t[::1] tags):
        """Return the lemmas as text and bounds, and each word's number among them: -1 where its tag is negative."""
        cdef const uint8_t[::1] text = forms.text, form_classes = forms.form_classes
        cdef const int32_t[::1] form_ids = forms.ids
        cdef const int32_t[:, ::1] spans = forms.spans
        cdef const uint64_t[:, ::1] keys = forms.keys
        id_array, bound_array = np.empty(tags.shape[0], np.int32), np.empty(tags.shape[0] + 1, np.int32)
        cdef int32_t[::1] ids = id_array, bounds = bound_array
        cdef const uint8_t* text_end = &text[0] + text.shape[0]
        cdef const uint8_t* spelling
        cdef const int32_t* suffix
        cdef uint8_t* out
        cdef vector[Pair] pairs
        cdef vector[Lookup] lookups
        cdef vector[uint32_t] letters
        cdef vector[uint8_t] lemmas
        cdef vector[Candidate] candidates
        cdef Candidate chosen
        cdef Word word
        cdef int count, at = 0, i, number, form, tag, size
        cdef uint64_t key, entry
        with nogil:
            count = list_pairs(&form_ids[0], &tags[0], tags.shape[0], spans.shape[0], pairs, &ids[0])
            lookups.resize(count)

            # The cache and the table have gone cold while the network ran, so each is fetched in a pass of its own.
            for i in range(count):
                prefetch(&text[spans[pairs[min(i + AHEAD, count - 1)].form, 0]], 1)
                form = pairs[i].form
                size = spans[form, 1] - spans[form, 0]
                lookups[i].key = exact_key(&text[spans[form, 0]], size, text_end, pairs[i].tag, &keys[form, WORD])
                prefetch(self.slot(lookups[i].key), 1)
            for i in range(count):
                lookups[i].entry = self.slot(lookups[i].key).load(memory_order_relaxed)
                if not is_found(lookups[i]):
                    prefetch(&keys[pairs[i].form, 0], 65)
            for i in range(count):
                if not is_found(lookups[i]):
                    form, tag = pairs[i].form, pairs[i].tag
                    for number in range(self.context_count):
                        key = context(number, &keys[form, 0], form_classes[form], self.codes[tag, 0], self.codes[tag, 1])
                        prefetch(&self.table.table.slots[scramble(key) >> self.table.table.shift], 1)

            lemmas.resize(8 * count)
            bounds[0] = 0
            for i in range(count):
                form, tag, entry = pairs[i].form, pairs[i].tag, lookups[i].entry
                spelling, size = &text[spans[form, 0]], spans[form, 1] - spans[form, 0]
                chosen.rule, chosen.cut_back, chosen.casing = entry >> 8 & 0xFFFF, entry >> 3 & 31, entry >> 1 & 3
                if is_found(lookups[i]) and entry & 1 and chosen.cut_back <= size <= SHORT:
                    if lemmas.size() < <size_t>(at + 2 * SHORT):
                        lemmas.resize(2 * (at + SHORT))
                    out, suffix = lemmas.data() + at, &self.affix_bounds[2 * chosen.rule + 1]
                    if spelling + SHORT <= text_end:
                        memcpy(out, spelling, SHORT)
                    else:
                        memcpy(out, spelling, size)
                    out[0] = spelling[0] ^ chosen.casing << 5
                    memcpy(out + size - chosen.cut_back, self.affixes + suffix[0], SHORT)
                    at += size - chosen.cut_back + suffix[1] - suffix[0]
                else:
                    letters.resize(max(<int>letters.size(), size))
                    word = Word(letters.data(), 0, self.codes[tag, 0], self.codes[tag, 1], form_classes[form])
                    word.size = decode(spelling, size, letters.data())
                    if not is_found(lookups[i]):
                        chosen = self.choose(word, &keys[form, 0], candidates)
                    at += self.write(word.letters, word.size, chosen, lemmas, at)
                    if not is_found(lookups[i]):
                        self.remember(lookups[i].key, chosen, spelling, size, lemmas.data() + bounds[i], at - bounds[i])
                bounds[i + 1] = at
        return PyBytes_FromStringAndSize(<char*>lemmas.data(), at), bound_array[: count + 1], id_array
