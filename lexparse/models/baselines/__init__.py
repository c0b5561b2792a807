"""Private: the MST and Malt parsers of Zeman (2009), with their tagger and labeller.

Start at `parsers.py`, which trains and runs `_mst.pyx` or `_malt.pyx`. All four models are linear, with features from
the templates of `templates.txt`: `templates.py` compiles those, and `_features.pyx` runs them. `transitions.py` has
Malt's oracles. They may import `models/tagsets/`, `models/collins/` and the layers below `models/`.
"""
