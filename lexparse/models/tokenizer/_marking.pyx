"""Marking what takes a wider view than a pretoken's neighbours: addresses, names on the web, list markers and capitals.

One pass over each run of pretokens that touch, and one over each paragraph, fill in the last fields of `Pretoken`.
"""

from libc.stdint cimport uint64_t

from lexparse.models.tokenizer._pretokens cimport (
    BLANK, CAPITALIZED, DIGITS, MARGIN, MARK, NEVER, SPACE, UNSPACED, UPPERCASE, is_among, is_final, is_opener,
    is_solid, is_word, mix,
)

# Of domains and files. Any two small letters count too.
cdef const char* ENDINGS = (
    b"com org net edu gov mil int info biz app dev xyz txt pdf doc docx xls xlsx ppt pptx csv tsv json xml yaml yml toml "
    b"html htm php asp aspx css jpg jpeg png gif svg wav zip tar exe dll cpp java ini cfg conf sql tex "
)

cdef enum:
    # Sentences of this many pretokens that begin in lower case are no accident of abbreviations, if there are so many.
    FULL_SENTENCE = 6
    LEAST_LOWER_STARTS = 4


cdef void mark_address(Pretoken* run, int count) noexcept nogil:
    """Find a URL or an e-mail address among pretokens that touch."""
    cdef int start = 0, end = count, i, depth = 0
    cdef bint is_foreign
    cdef uint64_t www = mix(mix(mix(0, c'w'), c'w'), c'w')
    for i in range(1, count - 2):
        if (run[i].last == c':' and run[i + 1].last == c'/' == run[i + 2].last) or run[i - 1].key == www:
            start = i - 1
            break
        if run[i].last == c'@' and run[i - 1].kind != MARK:
            break
        if run[i - 1].kind == MARK and run[i - 1].last not in (c'.', c'-', c'_', c'+') or run[start].kind == MARK:
            start = i
    else:
        return
    for i in range(start, count):
        depth += is_opener(run[i].last) - (run[i].last in (c')', c']'))
        is_foreign = run[i].kind == UNSPACED or (is_final(run[i].last) and run[i].last > 127)
        if depth < 0 or is_foreign or run[i].last in (c'<', c'>', c'"'):
            end = i
            break
    while end > start and run[end - 1].kind == MARK and run[end - 1].last not in (c'/', c')', c'=', c'_'):
        end -= 1
    for i in range(start, end):
        run[i].in_address, run[i].is_bound = True, i > start


cdef bint ends_domain(const Pretoken* label) noexcept nogil:
    """A full stop and another label stand before it."""
    if label.size == 2:
        return label.is_lower and label.end - label.start == 2 and (label - 2).last < 128
    return label.size <= 4 and label.kind != CAPITALIZED and is_among(label, ENDINGS)


cdef void mark_domains(Pretoken* run, int count) noexcept nogil:
    cdef int start = 0, bound = 0, i = 0, k
    while i < count:
        if not is_solid(&run[i]):
            if not (i > start and is_solid(&run[i - 1]) and run[i].last in (c'.', c'-', c'_')):
                start = i + 1
        elif i - start >= 2 and run[i - 1].last == c'.' and is_word(&run[i]) and ends_domain(&run[i]):
            if i + 2 < count and run[i + 1].last == c'/' and is_solid(&run[i + 2]):  # a path follows
                while i + 1 < count and (is_solid(&run[i + 1]) or run[i + 1].last in (c'/', c'.', c'-', c'_', c'?', c'=', c'&', c'%')):
                    i += 1
                while not is_solid(&run[i]) and run[i].last != c'/':
                    i -= 1
            for k in range(max(start, bound) + 1, i + 1):
                run[k].is_bound = True
            bound = i
        i += 1


cdef void mark_degrees(Pretoken* run, int count) noexcept nogil:
    """Ph.D, M.Sc and their like."""
    cdef int i
    for i in range(2, count):
        if run[i - 1].last == c'.' and run[i].kind == CAPITALIZED == run[i - 2].kind and run[i].size + run[i - 2].size == 3:
            run[i - 1].is_bound = run[i].is_bound = True


cdef void mark_handles(Pretoken* run, int count) noexcept nogil:
    """And hashtags. `#1` is neither, and nor is `C#`."""
    cdef int start = 0, end, i
    cdef bint has_name
    while start < count - 1:
        end = start + 1
        if run[start].last in (c'@', c'#') and not (start and is_solid(&run[start - 1])):
            has_name = False
            while end < count and (run[end].kind != MARK or run[end].last == c'_'):
                has_name |= run[end].kind not in (MARK, DIGITS) and (run[end].size > 2 or run[start + 1].kind != DIGITS)
                end += 1
            if has_name:
                for i in range(start + 1, end):
                    run[i].is_bound = True
        start = end


cdef int marker_length(const Pretoken* first) noexcept nogil:
    """Count the pretokens of the list marker that a paragraph begins with, such as `•`, `2.` or `(a)`."""
    if first.last in (0x2022, 0x2023, 0x2043, 0x25A0, 0x25AA, 0x25CB, 0x25CF, 0x25E6):
        return 1
    if first.last in (c'*', c'-', c'+', 0xB7, 0x2013, 0x2014):
        return first[1].space == SPACE
    cdef const Pretoken* label = first + (first.last == c'(')
    if label.size > (2 if label.kind == DIGITS else 1) or not is_solid(label) or label[1].space or label[2].space != SPACE:
        return 0
    return label - first + 2 if label[1].last == c')' or (label[1].last == c'.' and label.kind != CAPITALIZED) else 0


cdef void mark_paragraph(Pretoken* paragraph, int count) noexcept nogil:
    cdef int i, last_stop = 0, lower_starts = 0, capital_starts = 0
    for i in range(marker_length(paragraph)):
        paragraph[i + 1].verdict = NEVER
    for i in range(count):
        if paragraph[i].space and paragraph[i - 1].last == c'.':
            lower_starts += paragraph[i].is_lower and i - last_stop >= FULL_SENTENCE
            capital_starts += paragraph[i].kind in (CAPITALIZED, UPPERCASE)
            last_stop = i
    cdef bint lacks_capitals = (paragraph.is_lower and not paragraph[1].is_bound) or (
        lower_starts >= LEAST_LOWER_STARTS and lower_starts > 2 * capital_starts + 2
    )
    for i in range(count * lacks_capitals):
        paragraph[i].lacks_capitals = True


cdef void mark_pretokens(Pretoken* pretokens, int count) noexcept nogil:
    cdef int run = MARGIN, paragraph = MARGIN, i
    for i in range(MARGIN + 1, count - MARGIN + 1):
        if pretokens[i].space:
            if i - run > 3:
                mark_address(&pretokens[run], i - run)
            if i - run > 1:
                mark_domains(&pretokens[run], i - run)
                mark_degrees(&pretokens[run], i - run)
                mark_handles(&pretokens[run], i - run)
            run = i
        if pretokens[i - 1].kind == BLANK:
            paragraph = i
        elif pretokens[i].kind == BLANK:
            mark_paragraph(&pretokens[paragraph], i - paragraph)
