"""Private: helpers that know nothing of parsing.

`files` writes output whole or not at all, `parallel` maps jobs over threads in order, and `_keymap` is the hash table
that the kernels share. Each module stands alone, and imports nothing of lexparse but `errors`.
"""
