"""Private: a treebank's tags, and their reduction to the classes that the grammar counts.

Start with `inventory.py`, which numbers the full tags, and `reductions.py`, which maps them to the grammar's.
`clustering.py` learns such a mapping, by `merging.py` or `splitting.py`. This folder may import `io`, `trees` and the
layers below them, and no other model.
"""
