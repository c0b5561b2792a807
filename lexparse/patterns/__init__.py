"""Private: searching dependency trees with requests in Grew's language.

A request goes one way: text → `syntax` → the types of `request` → `plan`, a program of steps → `matching`, which runs
that program in the kernel `_matcher` over a batch's `trees`. Start at `matching.py`. `keys` groups matches,
`records` makes plain data of them, `vocabulary` warns of labels that never occur, and `named` lists `requests/`.

This package knows batches, and samples of their forests as arrays. It imports no model, search or pipeline.
"""
