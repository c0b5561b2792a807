"""Private: from prose to sentences, tokens and words.

Start at `Tokenizer.read` in `tokenizer.py`, which lists the steps. The decisions are made in `_segments.pyx`, from
pretokens (`_pretokens.pyx`), conventions (`_marking`, `_conventions`, `_usage`), hashed features (`_cues`) and a small
network (`_recurrent`). `joining.py` and `expansions.py` then make words of several tokens, and several words of one.
`training.py` learns all of it from the arrays of `samples.py`. This folder may import `io`, `trees` and the linear
model, and knows no parser.
"""
