"""Private: everything that is learned from a treebank.

`guide/` is the small network and `collins/` the grammar; start at either. `tokenizer/`, `lemmas/`, `tagsets/`,
`pretrained/` and `baselines/` have the rest. The files here are shared: a hashed linear model (`_linear.pyx`,
`weights.py`) and lookup tables (`keys.py`). They may import `arcs/`, `io/`, `trees/` and `modelfile.py`.
"""
