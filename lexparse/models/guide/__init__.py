"""Private: the guide, a small LSTM network that tags words, scores arcs and labels them.

Start with `shapes.py`, which describes the network. Parsing runs it in integers: `_encoder.pyx` from words to
projections, `_decisions.pyx` from those to scores, both on the vector loops of `_simd.h`. Training runs it in floats:
`learning.py` is the loop, `recipe.py` its settings, `network.py` the gradients, and `quantize.py` the way to integers.
This folder may import the other folders of `models`, and `arcs`, `io` and `trees`.
"""
