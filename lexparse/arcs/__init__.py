"""Private: passes over a sentence's matrix of arc scores, which need no grammar.

Start with `_scorer`, the interface through which a model gives those scores. `_best_heads` reads each word's best head
from them, `_settling` makes a tree of those, `_prune` finds the spans that are worth the chart's time, and `_repair`
adds crossing arcs. `_spanning` is the decoder of the mst baseline. They know no model, and import only from `util`.
"""
