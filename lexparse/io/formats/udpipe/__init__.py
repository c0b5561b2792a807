"""Private: the formats of UDPipe's web service, for texts that are in memory.

`reading.py` turns its input formats into CoNLL-U, `_spacing.pyx` records a raw text's white space as UDPipe does, and
`writing.py` turns CoNLL-U into its output formats. They import the CoNLL reader and `trees/`, and know no model.
"""
