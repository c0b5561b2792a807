"""Private: one module a `--system`, each turning a batch into an analysis."""
