"""Private: parsing with a context-free grammar that the user wrote.

Start at `grammar.py`, the public class. `loading.py` and `features.py` make its final rules, and `binarize.py` the
arrays for the chart in `_cky.pyx`. `parses.py` asks questions of a sentence's forest, which `_lexicalize.pyx` splits by
head words. `weights.py` and `estimation.py` learn the rules' weights. They may import `search/`, `io/` and `trees/`.
"""
