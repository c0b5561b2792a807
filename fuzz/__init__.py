"""Fuzzing the readers and the model loader; see docs/architecture.md."""
