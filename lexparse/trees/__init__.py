"""Private: sentences, trees and the conversions between them.

Start at `batch.py`, the arrays that sentences travel in. `treebank.py` has dependency trees as lists, `phrases.py` has
phrase trees, and `transforms.py` turns the first into the second as `switches.py` and `style.py` say. `plain.py` and
`_spelling.pyx` decide how a word is spelled for a model. They import only `util/` and `errors.py`.
"""
