"""Private: finding the heads of phrases, and so their dependencies.

Start at `dependencies.py`, which converts whole trees. `productions.py` decides one phrase's head and labels, by a head
table (`tables.py` and the `.txt` files) or by Xue's method (`structural.py`). They may import `io/streams/` and
`trees/`.
"""
