from lexparse.models.tokenizer._pretokens cimport Pretoken


cdef void mark_pretokens(Pretoken* pretokens, int count) noexcept nogil
