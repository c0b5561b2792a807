"""Private: what others have pretrained: static vectors, and frozen encoders that give each word a state.

`hub.py` finds a model's files. `vectors.py` takes its input table for `--vectors`, and `encoder.py` runs it for
`--encoder`; start at either. This folder may import `io`, `trees` and `util`, and its extras only when they are used.
"""
