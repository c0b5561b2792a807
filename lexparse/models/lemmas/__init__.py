"""Private: the lemmatizer, a dictionary of words with edit rules behind it for the words that it lacks.

Start at `estimate.py`, which learns it from the counts of `counts.py`, and at `lemmatizer.py`, which runs it.
`attestation.py` checks a parser's lemmas against the words of its text, and `continuing.py` adds new trees to a stored
lemmatizer. This folder may import `trees`, `util`, `modelfile` and the shared parts of `models`.
"""
