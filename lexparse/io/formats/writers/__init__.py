"""Private: from parsed CoNLL-U to JSON Lines, CSV, TSV and the vertical format, with the documents around it.

Start with `base`, which every writer extends. A writer takes each value as an array of spans into the batch's text
(`words`), and the kernel `_rows` joins and escapes them. This folder may import the rest of `io`, and `trees`.
"""
