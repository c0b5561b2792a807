"""Private: from paths to UTF-8 text, for every reader.

`paths.py` replaces folders and archives by their files, `opening.py` undoes compression and Unicode's encodings, and
`chunks.py` cuts the text and recodes legacy code pages. Start at `read_chunks` there. Nothing here knows a format of
sentences, or imports another folder of `io/`.
"""
