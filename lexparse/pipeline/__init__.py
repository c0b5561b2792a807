"""Private: the engine, which takes a batch of sentences and gives their analysis.

Start with `Pipeline.analyse` in `engine.py`. `files.py` runs it from files to output, `systems/` puts each kind of
model together, and `results.py` has the `Sentence` that users get. Other modules draw one thing each from the forest:
governors, n best, matches. This folder may import `patterns`, `evaluation`, `search`, `models` and all below them.
"""
