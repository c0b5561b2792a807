"""Frozen pretrained encoders: finding their files, and computing a state for each word."""
