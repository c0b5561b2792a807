"""Escaping UTF-8 for a string of JSON. The `json` module would hold the GIL for milliseconds at a time."""

from libc.stdint cimport uint8_t
from libc.stdio cimport snprintf
from libc.stdlib cimport free, malloc


cdef Py_ssize_t escape(const uint8_t* text, Py_ssize_t size, char* out) noexcept nogil:
    cdef Py_ssize_t at, written = 0
    cdef uint8_t byte
    for at in range(size):
        byte = text[at]
        if byte >= 0x20 and byte != c'"' and byte != c'\\':
            out[written] = byte
            written += 1
        elif byte >= 0x20 or byte == c'\t' or byte == c'\n':
            out[written], out[written + 1] = c'\\', c't' if byte == c'\t' else c'n' if byte == c'\n' else <char>byte
            written += 2
        else:
            written += snprintf(out + written, 7, b"\\u%04x", byte)
    return written


def json_escaped(bytes text):
    """Return what stands between the quotes of the JSON string for this text."""
    cdef const uint8_t* source = text
    cdef Py_ssize_t size = len(text)
    cdef char* out = <char*>malloc(6 * size + 1)
    if not out:
        raise MemoryError
    if size < 8192:  # taking the GIL back would cost more than the work
        size = escape(source, size, out)
    else:
        with nogil:
            size = escape(source, size, out)
    try:
        return out[:size]
    finally:
        free(out)
