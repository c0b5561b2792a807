"""Private: readers of the formats that hold documents, with their ids and other fields.

Start at `files.py`. Each reader of records (CSV, JSON, Parquet, workbooks) only gives a `Table` of rows, and
`records.py` makes batches of any table. `extracted.py` does the same for the prose of `io/documents/`, and
`vertical.py` for CWB's format. They import the rest of `io/`, but never `sources.py`, which calls them.
"""
