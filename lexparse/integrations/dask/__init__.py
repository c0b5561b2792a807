"""Private: `lexparse batch`. The client reads and cuts the input, and the workers parse and write the shards.

Start at `batch.py`, and then `running.py`, which decides what to keep, write and remove. `inputs.py` lists the files,
`shards.py` cuts and names them, `worker.py` parses, and `folder.py` writes. The rest wraps fsspec, so that a failure is
never taken for an absence. Only `batch.py` and `outcome.py` can be imported without the `dask` extra.
"""
