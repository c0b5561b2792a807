"""Private: a module for each `--system`, which puts its models together and turns a batch into an analysis.

Start with `base`, which has the operations that all systems offer, and then `guided`, the default. `table` lists the
systems by name. This folder may import `search`, `models` and everything below them, but not the engine above it.
"""
