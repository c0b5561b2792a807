"""Private: Collins's generative model, from counting events to looking them up.

Start with `model`, which puts a trained grammar together. Training goes from `events` through `smoothing` to
`estimate`. The chart reads the result through `_rules` and `_backoff`. `lexicon`, `_tagging` and `_coarse` are the
tagger and the pruner of the systems that have no guide. This folder imports no search and no other parsing model.
"""
