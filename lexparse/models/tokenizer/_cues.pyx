"""Features for the end of a sentence before the pretoken `right`; see `_segments.pyx`. Model files depend on these exact hashes."""

from libc.stdint cimport uint32_t

from lexparse.util._keymap cimport scramble
from lexparse.models.tokenizer._pretokens cimport BLANK, LOWERCASE, is_final, is_word
from lexparse.models.tokenizer._recurrent cimport INPUTS, UNPUNCTUATED
from lexparse.models.tokenizer._usage cimport KNOWN


cdef inline uint64_t coda(uint32_t letter, int sounds) noexcept nogil:
    """Of a Hangul syllable, 28 gives the final consonant and 588 the vowel too. Grammar's endings are made of those."""
    return (letter - 0xAC00) % sounds + 0xAC00 if 0xAC00 <= letter <= 0xD7A3 else letter


cdef void add_endings(uint64_t* keys, const Pretoken* right, Evidence evidence, uint64_t length, int lower_before) noexcept nogil:
    """The features after the BASIC ones: what is known of the words on both sides, and how they end."""
    cdef const Pretoken* left = right - 1
    cdef const Pretoken* word = left if left.kind != MARK else left - 1
    cdef uint64_t pair = mix(kind(left), kind(right)), one = mix(kind(left), word.last)
    cdef uint64_t two = mix(one, word.second_last), before = (word - 1).last
    # A capital says more on a word that seldom has one.
    cdef uint64_t cases = mix(mix(pair, evidence.lower_after), lower_before if left.kind != LOWERCASE else 0)
    keys[:SENTENCE_FEATURES - BASIC] = [
        mix(one, right.kind), two, mix(two, word.third_last), mix(one, coda(word.second_last, 28)),
        mix(one, coda(word.second_last, 588)), mix(kind(left), coda(word.last, 28)),
        mix(kind(left), coda(word.last, 588)), mix(one, right.key), mix(one, right.last), mix(one, right.initial),
        mix(one, before), mix(two, before), mix(one, length), mix(pair, right.initial),
        mix(mix(pair, right.last), kind(right + 1)), mix(mix(pair, right.last), right.second_last),
        mix(mix(pair, before), length < 3),
        mix(mix(mix(pair, evidence.free_before), shape(word)), evidence.lacks_capitals),
        mix(mix(pair, evidence.lower_after), evidence.free_before), mix(pair, evidence.lacks_capitals),
        cases, mix(cases, length), mix(mix(cases, kind(right + 1)), kind(left - 1)),
        mix(mix(pair, evidence.lower_after), left.key),
    ]


cdef inline uint64_t stem(const Pretoken* pretoken) noexcept nogil:
    return mix(pretoken.initial, pretoken.second)


cdef inline uint64_t magnitude(int count) noexcept nogil:
    return count if count < 5 else 5 if count < 7 else 6 if count < 10 else 7 if count < 15 else 8 if count < 24 else 9


cdef int add_context(uint64_t* keys, const Pretoken* right, const Pretoken* opening) noexcept nogil:
    """Features of the words further off, which tell a whole sentence from a part of one. Returns the number of all."""
    cdef const Pretoken* left = right - 1
    cdef const Pretoken* other
    cdef int ahead = 0, count = BAGS, k
    while ahead < 24 and right[ahead].kind != BLANK and not is_final(right[ahead].last):
        ahead += 1
    cdef uint64_t mark = kind(left), behind = magnitude(right - opening), one = mix(mark, left.last)
    keys[SENTENCE_FEATURES:BAGS] = [
        mix(mark, magnitude(ahead)), mix(mix(mark, magnitude(ahead)), behind), mix(one, min(ahead, 4)),
        mix(mark, stem(left)), mix(mark, stem(right)), mix(one, left.size), mix(one, stem(left - 1)),
        mix(mix(mark, coda(left.last, 28)), right.last), mix(mix(mark, coda(left.last, 588)), behind < 6),
        mix(mix(one, (left - 1).last), (left - 2).last), mix(mix(mark, right.last), right[1].last), mix(one, opening.last),
    ]
    for k in range(1, min(REACH, right - opening - 1) + 1):
        other = left - k
        keys[count], keys[count + 1] = mix(mix(mark, 0), other.last), mix(mix(mark, 1), stem(other))
        count += 2
    for k in range(1, min(ahead, FEATURES - BAGS - 2 * REACH + 1)):
        keys[count] = mix(mix(mark, 2), right[k].last)
        count += 1
    return count


cdef void input_rows(uint16_t* rows, const Pretoken* first, const Pretoken* last, int entry, int setting, int shift) noexcept nogil:
    """Fill in the rows of the network's table that describe a token, given its first and last pretoken.

    `entry` is what the vocabulary says of the first. In unpunctuated text, capitals are not looked at.
    """
    cdef bint is_caseless = setting == UNPUNCTUATED and is_word(first)
    cdef uint64_t look = mix(LOWERCASE, first.space) if is_caseless else kind(first)
    cdef uint64_t tail = 0 if last == first else 1 if first.in_address else last.last if last.kind == MARK else 2
    cdef uint64_t[<int>INPUTS] keys = [
        first.key if entry & KNOWN or not is_word(first) else 0,
        mix(mix(last.last, last.second_last), last.third_last),
        mix(stem(first), first.third),
        mix(coda(last.last, 28), last.second_last if last.last < 0x3000 else 0),
        stem(first) if first.initial < 0x3000 else last.last,
        mix(mix(look, tail), min(first.size, 6)),
        mix(look, entry),
        mix(setting, last[1].kind == BLANK),
    ]
    cdef int i
    for i in range(<int>INPUTS):
        rows[i] = scramble(mix(keys[i], i)) >> shift
