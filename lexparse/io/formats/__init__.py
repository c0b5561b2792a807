"""Private: reading and writing each file format.

Start at `sources.py`: it tells a file's format (`detection.py`), and cuts the file into `Job`s, which any thread turns
into batches. `outputs.py` is the way back. `corpora/` reads the formats that hold documents, and `writers/` writes
them. This folder may import `io/streams/`, `io/documents/`, `io/heads/` and `trees/`.
"""
